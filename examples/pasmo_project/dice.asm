; Rolls a die, draws it and keeps the total.
; pasmo dice.asm dice.bin dice.sym

CHAN_OPEN   equ $1601           ; ROM: print to stream A from now on
STACK_BC    equ $2D2B           ; ROM: put BC on the calculator stack
PRINT_FP    equ $2DE3           ; ROM: print the number on top of that stack
FACE        equ $5800+10*32+14  ; the attribute of the die's top left cell
RED_CELL    equ $10
WHITE_CELL  equ $78

            org $8000

; One turn: roll, add to the total, and show both.
turn:       call roll
            push af
            call add_points
            pop af
            call draw_die
            jp show_total

; A = 1 to 6.
roll:       ld a,r
reduce:     sub 6
            jr nc,reduce
            add a,7
            ret

; Add A to the total, which stops at 65535. Returns the total in HL.
add_points: ld e,a
            ld d,0
            ld hl,(total)
            add hl,de
            jr nc,store
            ld hl,$FFFF
store:      ld (total),hl
            ret

; Draw the face that has A spots, as three rows of three cells.
draw_die:   ld hl,faces-3
            ld de,3
find_face:  add hl,de
            dec a
            jr nz,find_face
            ex de,hl
            ld hl,FACE
            ld c,3
next_row:   ld a,(de)
            inc de
            ld b,3
next_cell:  ld (hl),RED_CELL
            rra
            jr nc,no_spot
            ld (hl),WHITE_CELL
no_spot:    inc hl
            djnz next_cell
            ld a,l              ; down a row; all three are in one page
            add a,32-3
            ld l,a
            dec c
            jr nz,next_row
            ret

; Print the total at the top left of the screen.
show_total: ld a,2
            call CHAN_OPEN
            ld hl,caption
            ld b,faces-caption
next_char:  ld a,(hl)
            rst $10
            inc hl
            djnz next_char
            ld bc,(total)
            call STACK_BC
            jp PRINT_FP

caption:    defb 22,0,0,"Total: "   ; 22 is AT
faces:      defb %000,%010,%000
            defb %100,%000,%001
            defb %100,%010,%001
            defb %101,%000,%101
            defb %101,%010,%101
            defb %101,%101,%101
total:      defw 0

            end turn
