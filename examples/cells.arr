// Common cells. Use them with: import "dftc/cells.arr";

cell half_adder(x, y) -> (sum, carry) {
  sum = x ^ y;
  carry = x & y;
}

cell full_adder(x, y, z) -> (sum, carry) {
  sum = x ^ y ^ z;
  carry = maj(x, y, z);
}

cell multiply_add(a, b, s, c) -> (sum, carry) {
  let pp = a & b;
  sum = pp ^ s ^ c;
  carry = maj(pp, s, c);
}
