# Returns a0 * a1, by repeated addition.

        .text
        .globl  multiply
multiply:
        mv      t0, a0
        li      a0, 0
again:
        beqz    a1, done
        add     a0, a0, t0
        addi    a1, a1, -1
        j       again
done:
        ret
