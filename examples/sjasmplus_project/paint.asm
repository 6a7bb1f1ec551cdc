        MMU 3, 1                ; bank 1, which is contended
        ORG $C000

ATTRIBUTES EQU $5800

; Colour the row that `ticks` chooses red, and the other 23 white.
paint:  ld a,(ticks)
        rrca
        rrca
        and 31
        ld d,a
        ld hl,ATTRIBUTES
        ld c,24
.row:   ld a,24
        sub c
        cp d
        ld a,7 << 3
        jr nz,.fill
        ld a,2 << 3
.fill:  ld b,32
.cell:  ld (hl),a
        inc hl
        djnz .cell
        dec c
        jr nz,.row
        ret
