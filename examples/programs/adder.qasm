// A ripple-carry adder: 6 + 7 = 13, which is 1101.
OPENQASM 2.0;
include "qelib1.inc";

// Leaves a ^ b ^ carry in b, and the next carry in next.
gate add_bit carry, a, b, next {
  ccx a, b, next;
  cx a, b;
  ccx carry, b, next;
  cx carry, b;
}

qreg a[3];
qreg b[3];
qreg carry[4];
creg sum[4];

x a[1];
x a[2];
x b;

add_bit carry[0], a[0], b[0], carry[1];
add_bit carry[1], a[1], b[1], carry[2];
add_bit carry[2], a[2], b[2], carry[3];

measure b[0] -> sum[0];
measure b[1] -> sum[1];
measure b[2] -> sum[2];
measure carry[3] -> sum[3];
