; Catch: move the basket with O and P to catch the apples. Each one is a point, and each miss costs a life.

ATTRIBUTES      equ $5800
FONT            equ $3C00       ; in the ROM, where character 0 would be
BASKET_ROW      equ 22
LAST_COLUMN     equ 29          ; of the basket's left end; it is three cells wide
RED             equ $42         ; bright ink on black
YELLOW          equ $46
WHITE           equ $47

                org $8000

start:          ld sp,$8000
                xor a
                out ($FE),a
                ld (score),a
                ld hl,$4000     ; clear the screen to black
                ld de,$4001
                ld bc,6911
                ld (hl),a
                ldir
                ld a,3
                ld (lives),a
                ld a,14
                ld (basket),a
                ld hl,heading
                ld de,$0001
                call print
                call new_apple
                ei

frame:          call show_status
                halt
                ld hl,clock
                inc (hl)
                call erase
                ld a,(clock)    ; the basket moves on every second frame
                rrca
                call c,steer
                call fall
                call draw
                ld a,(lives)
                or a
                jr nz,frame

game_over:      call show_status
                ld hl,farewell
                ld de,$0B05
                call print
await_space:    halt
                ld a,$7F
                in a,($FE)
                rrca
                jr c,await_space
                jr start

; Move the basket a cell if O or P is down. Spoils AF, BC and HL.
steer:          ld bc,$DFFE     ; the half-row P O I U Y
                in a,(c)
                ld hl,basket
                rrca
                jr nc,steer_right
                rrca
                ret c
                ld a,(hl)
                or a
                ret z
                dec (hl)
                ret
steer_right:    ld a,(hl)
                cp LAST_COLUMN
                ret z
                inc (hl)
                ret

; Drop the apple a row when its time is up, and see whether it lands in the basket.
fall:           ld hl,wait
                dec (hl)
                ret nz
                call set_wait
                ld hl,apple_row
                inc (hl)
                ld a,(hl)
                cp BASKET_ROW
                ret nz
                ld a,(apple_column)
                ld hl,basket
                sub (hl)
                cp 3
                jr nc,missed
                call add_point
                jr new_apple
missed:         ld hl,lives
                dec (hl)

; Put the apple at the top, in a column that depends on the time and on where the basket is.
new_apple:      ld a,(seed)
                ld b,a
                add a,a
                add a,a
                add a,b
                ld hl,clock
                add a,(hl)
                ld hl,basket
                add a,(hl)
                ld (seed),a
                rrca
                rrca
                and 31
                ld (apple_column),a
                ld a,1
                ld (apple_row),a

; An apple takes three frames a row at first, two from 20 points, and one from 60.
set_wait:       ld a,(score)
                ld b,3
                cp 20
                jr c,keep_wait
                dec b
                cp 60
                jr c,keep_wait
                dec b
keep_wait:      ld a,b
                ld (wait),a
                ret

; Add one to the score, which stops at 255. Spoils F and HL.
add_point:      ld hl,score
                inc (hl)
                ret nz
                dec (hl)
                ret

erase:          ld hl,FONT+8*' '
                push hl
                jr draw_both
draw:           ld hl,basket_shape
                push hl
                ld hl,apple_shape
draw_both:      ld de,(apple_column)
                ld c,RED
                call draw_cell
                pop hl
                ld a,(basket)
                ld e,a
                ld d,BASKET_ROW
                ld c,YELLOW
                call draw_cell
                call draw_cell

; Draw the eight bytes at HL in colour C, at row D and column E, and move E on.
draw_cell:      push hl
                push de
                ld a,d
                rrca
                rrca
                rrca
                and $E0
                or e
                ld e,a
                ld a,d
                and $18
                or $40
                ld d,a
                ld b,8
draw_line:      ld a,(hl)
                ld (de),a
                inc hl
                inc d
                djnz draw_line
                ld a,d
                dec a
                rrca
                rrca
                rrca
                and 3
                or ATTRIBUTES/256
                ld d,a
                ld a,c
                ld (de),a
                pop de
                pop hl
                inc e
                ret

show_status:    ld de,$001E
                ld a,(lives)
                call print_digit
                ld e,7
                ld a,(score)
                ld b,100
                call print_quotient
                ld b,10
                call print_quotient
print_digit:    add a,'0'

; Print character A at row D and column E, and move E on.
print_char:     ld l,a
                ld h,0
                add hl,hl
                add hl,hl
                add hl,hl
                ld bc,FONT
                add hl,bc
                ld c,WHITE
                jr draw_cell

; Print A divided by B as a digit, and leave the remainder in A.
print_quotient: ld c,-1
divide:         inc c
                sub b
                jr nc,divide
                add a,b
                push af
                ld a,c
                call print_digit
                pop af
                ret

; Print the text at HL, which ends in a zero.
print:          ld a,(hl)
                or a
                ret z
                push hl
                call print_char
                pop hl
                inc hl
                jr print

heading:        db "SCORE                  LIVES",0
farewell:       db "GAME OVER: PRESS SPACE",0
apple_shape:    db $08,$10,$6E,$FF,$FF,$FF,$7E,$34
basket_shape:   db $FF,$AA,$55,$AA,$55,$AA,$55,$FF

                org $8200

score:          db 0
lives:          db 3
basket:         db 14           ; the column of its left end
apple_column:   db 0
apple_row:      db 0
wait:           db 0            ; frames until the apple drops a row
clock:          db 0
seed:           db 73

                end start
