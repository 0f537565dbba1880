// An FPGA fabric of clusters and segmented routing, as Harris and Tessier test it.

fabric fabric(ROWS = 4, COLUMNS = 4, ELEMENTS = 4, INPUTS = 2 * ELEMENTS + 2, SPARES = 0) {
  rows = ROWS;
  columns = COLUMNS;

  // A cluster: its elements, each a LUT and a flip-flop, and its inputs.
  lut_inputs = 4;
  elements = ELEMENTS;
  inputs = INPUTS;

  // The segments that leave a tile in each direction, and how many of them each pin of a cluster reaches.
  tracks = 8;
  pin_switches = 8;

  // Placement leaves these free, for a repair.
  spare_elements = SPARES;
  spare_inputs = 2 * SPARES;
}
