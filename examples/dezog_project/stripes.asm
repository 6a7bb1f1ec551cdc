; Paints the screen in stripes that move down a row every five frames.
; z80asm -o stripes.bin --list=stripes.list stripes.asm

ATTRIBUTES: equ $5800

            org $8000

start:      ld sp,stack_top
            ei
again:      ld a,(first_colour)
            dec a
            ld (first_colour),a
            call paint
            ld b,5
wait:       halt
            djnz wait
            jr again

; Fill the 24 rows, the top one with colour A.
paint:      ld hl,ATTRIBUTES
            ld c,24
next_row:   call fill_row
            inc a
            dec c
            jr nz,next_row
            ret

; Give the 32 cells from HL the paper colour A, and leave HL after them.
fill_row:   push af
            and 7
            rlca
            rlca
            rlca
            ld b,32
next_cell:  ld (hl),a
            inc hl
            djnz next_cell
            pop af
            ret

first_colour:
            defb 0
            defs 64
stack_top:
