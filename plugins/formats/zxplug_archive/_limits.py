"""What an archive may unpack to."""

MAX_MEMBER_BYTES = 128 << 20  # a 12-minute stereo recording of a tape
MAX_MEMBERS = 10_000
HEAD_BYTES = 1 << 20  # after this much of a member, its format and so its own limit are known
