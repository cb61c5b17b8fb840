# Turns the `localparam int NAME = expression;` lines of the RTL packages into C macros QR_NAME,
# so that every opcode, field position and limit is written once.
BEGIN {
  print "// Generated from the RTL packages by tools/constants_to_c.awk."
  print "#pragma once"
}

$1 == "localparam" && $2 == "int" && $3 ~ /^[A-Z][A-Z0-9_]*$/ && $4 == "=" {
  value = $0
  sub(/^[^=]*= */, "", value)
  sub(/;.*/, "", value)
  gsub(/'h/, "0x", value)
  expression = ""
  while (match(value, /[A-Za-z0-9_]+/)) {
    word = substr(value, RSTART, RLENGTH)
    expression = expression substr(value, 1, RSTART - 1) (word ~ /^[A-Z]/ ? "QR_" : "") word
    value = substr(value, RSTART + RLENGTH)
  }
  print "#define QR_" $3 " (" expression value ")"
}
