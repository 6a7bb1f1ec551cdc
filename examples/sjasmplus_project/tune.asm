        MMU 3, 4                ; bank 4
        ORG $C000

; On every eighth tick, start the next of four notes.
play:   ld a,(ticks)
        and 7
        ret nz
        ld a,(ticks)
        rrca
        rrca
        rrca
        and 3
        ld hl,notes
        add a,l
        ld l,a
        ld e,(hl)
        xor a                   ; channel A's pitch
        call set_ay
        ld a,7                  ; the mixer: only its tone
        ld e,%111110
        call set_ay
        ld e,12
        jr volume

silence:
        ld e,0
volume: ld a,8

; Write E to the sound chip's register A.
set_ay: ld bc,$FFFD
        out (c),a
        ld b,$BF
        out (c),e
        ret

notes:  DB 212, 168, 141, 106
