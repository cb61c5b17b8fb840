"""`load`: fragments and their program on the emulated board."""

VOTE = """FRAGMENTS 1
PATCHES code
FRAGMENT vote code {
    OPEN 0
    R 0 1 2
    M(0.1) 0 1 2
    DETECTOR(0) 1 -> rec[-3] xor rec[-2]
    DETECTOR(1) 1 -> rec[-2] xor rec[-1]
    OBSERVABLE(0) 1 -> rec[-1]
    ANSWER(7) 0
}
SCHEDULE code { vote }
"""
LISTING = """qreact 1 listing
qubits 0
bits 1
t_count 0
reaction_depth 1
choose 0 X Z
define r0 tag 7 mask 1
report 0
define r1 more
use r0
when r1
end
"""
X, Z = 0, 2


def test_a_loaded_board_answers_packets_with_commands(board, tmp_path):
    fragments, listing = tmp_path / "vote.fragments", tmp_path / "vote.qr"
    fragments.write_text(VOTE)
    listing.write_text(LISTING)
    packets = [f"{number:03b}" for number in range(8)]
    votes = [int(packet.count("1") > 1) for packet in packets]
    board.tell("send", 2000, *packets)
    flags = ("--backend", "usb", "--program", listing, "--shots", 8)
    assert board.output_of("load", fragments, *flags).split() == [str(vote) for vote in votes]
    assert board.tell("run", 200)["commands"] == [[0, (X, Z)[vote], 0, 0] for vote in votes]
