; A bar that moves down the screen to a tune, on a 128K. Hold SPACE to silence it.
; `paint` and `play` both start at $C000, in different banks.

        DEVICE ZXSPECTRUM128

PAGING  EQU $7FFD
BASIC_ROM EQU $10

; Page in the bank that holds a routine, and call it.
        MACRO farcall routine
        ld a,BASIC_ROM + $$routine
        ld bc,PAGING
        out (c),a
        call routine
        ENDM

        ORG $8000
start:  ld sp,$C000
        ld iy,$5C3A             ; for the ROM's interrupt routine
        im 1
        ei
main:   halt
        ld hl,ticks
        inc (hl)
        farcall paint
        ld a,$7F
        in a,($FE)              ; bit 0 is SPACE, and 0 while it is down
        rra
        jr nc,.quiet
        farcall play
        jr main
.quiet: farcall silence
        jr main

ticks:  DB 0

        INCLUDE "paint.asm"
        INCLUDE "tune.asm"

        SAVESNA "bar.sna", start
