// What a format may trip over: constants, wires straight through, unused pins and awkward names.

cell odd(x, y, unread) -> (pick, same, again, high, spare) {
  let inner = (x & 1) | (y & 0);
  let chosen = x ? y : ~inner;
  pick = chosen;
  same = y;
  again = chosen;
  high = 1;
  spare = x ^ y;
}

array corners() {
  input INPUT[2], _pi, module, unused[2];
  output OUTPUTS[4], _po, V[3];

  INPUT_cell = odd(INPUT[0], INPUT[1], unused[0]);
  tie = odd(_pi, 1, 0);
  OUTPUTS[0] = INPUT_cell.pick;
  OUTPUTS[1] = INPUT_cell.same;
  OUTPUTS[2] = INPUT_cell.high;
  OUTPUTS[3] = INPUT_cell.pick;
  _po = tie.again;
  V[0] = module;
  V[1] = 0;
  V[2] = 1;
}
