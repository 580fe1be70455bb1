// What Dart's arm64 assembler can emit, beyond what every app has.
adc x0, x1, x2; adcs w0, w1, w2; sbc x0, x1, x2; sbcs x0, x1, xzr; ngc x0, x1; negs x0, x1; neg w0, w1, lsl #2
add x0, x1, w2, sxtw #1; add x0, x1, w2, uxtw; add sp, sp, x2; sub sp, sp, x2, lsl #2; add x0, x1, x2, uxtx; cmp x0, w1, sxtw
cmp sp, x16; cmn x0, x1; add w0, w1, w2, uxtb #2; mov sp, x15; mov x0, sp; and sp, x15, #0xfffffffffffffff0
bic x0, x1, x2; bics w0, w1, w2, lsr #3; orn x0, x1, x2; eon x0, x1, x2; mvn w0, w1; eor x0, x1, x2, ror #7
and w0, w1, #0xfffffffe; tst w0, #0x80000001; mov x0, #0x5555555555555555; mov w0, #0xf0f0f0f0; orr x0, xzr, #0x10
mov x0, #-1; mov w0, #-2; mov w0, #0x80000000; mov x0, #0x123400000000; movz x0, #0, lsl #16; movk w0, #7, lsl #16
bfi x0, x1, #3, #5; bfxil w0, w1, #3, #5; sbfx x0, x1, #1, #31; sbfiz x0, x1, #1, #31; ubfiz w0, w1, #2, #8; ubfx x0, x1, #0, #32
sxtb x0, w1; sxth w0, w1; sxtw x0, w1; uxtb w0, w1; uxth w0, w1; ubfx x0, x1, #0, #8; ror x0, x1, #9; extr x0, x1, x2, #9
lsl w0, w1, w2; lsr x0, x1, x2; asr w0, w1, w2; ror x0, x1, x2; clz w0, w1; rbit x0, x1; rev x0, x1; udiv w0, w1, w2; sdiv x0, x1, x2
madd x0, x1, x2, x3; msub w0, w1, w2, w3; mul w0, w1, w2; smulh x0, x1, x2; umulh x0, x1, x2; smull x0, w1, w2; umull x0, w1, w2
smaddl x0, w1, w2, x3; umaddl x0, w1, w2, x3
csel w0, w1, w2, lo; csinc x0, x1, x2, vs; csinv x0, x1, x2, mi; csneg x0, x1, x2, pl; cset w0, le; csetm x0, hi; cinc x0, x1, eq
cinv x0, x1, ne; cneg x0, x1, lt; ccmp x0, #3, #4, ne; ccmp x0, x1, #0, eq
ldr x0, [x1, w2, sxtw #3]; ldr w0, [x1, w2, uxtw]; ldr x0, [x1, w2, sxtw]; ldrh w0, [x1, x2, lsl #1]; str q0, [x1, x2, lsl #4]
ldrsb w0, [x1, #1]; ldursh w0, [x1, #-1]; ldursb x0, [x1, #-1]; ldpsw x0, x1, [x2, #-8]; ldp w0, w1, [x2, #4]; stp s0, s1, [x2], #-8
ldp q0, q1, [x2, #-1024]; ldr d0, [x1, #-8]!; ldr q0, [x1, #65520]; ldr s0, [x1, #16380]; sturb w0, [x1, #-256]
ldar w0, [x1]; ldarb w0, [x1]; ldarh w0, [x1]; stlr w0, [x1]; stlrb w0, [x1]; stlrh w0, [x1]; ldxr w0, [x1]; stxr w2, w0, [x1]
ldaxr x0, [x1]; stlxr w2, x0, [x1]; ldclr x0, x1, [x2]; ldset x0, x1, [x2]; ldclr x0, xzr, [x2]; ldset x0, xzr, [x2]; casal x0, x1, [x2]
ldapr x0, [x1]; clrex; nop; dmb ish; dmb ishld; dmb ishst; dmb sy; isb; brk #0xdeb0; hlt #0xdeb1; svc #1; ret x19; adr x0, .+8
fmov d0, #-0.125; fmov d0, #31.0; fmov d0, #0.1328125; fmov s0, #2.5; fmov d0, x1; fmov x0, d1; fmov s0, w1; fmov w0, s1; fmov d0, xzr
scvtf d0, w1; scvtf d0, x1; ucvtf d0, x1; fcvtzs w0, d1; fcvtms x0, d1; fcvtps w0, d1; fcvtas x0, d1; fcvt s0, d1; fcvt d0, s1
fabs d0, d1; fneg s0, s1; fsqrt d0, d1; frintm d0, d1; frintp d0, d1; frintz d0, d1; fmin d0, d1, d2; fmax s0, s1, s2
fcmp s0, s1; fcmp d0, #0.0; fcsel d0, d1, d2, gt; fmadd d0, d1, d2, d3
and v0.16b, v1.16b, v2.16b; orr v0.16b, v1.16b, v2.16b; eor v0.16b, v1.16b, v2.16b; mvn v0.16b, v1.16b; bsl v0.16b, v1.16b, v2.16b
add v0.4s, v1.4s, v2.4s; add v0.2d, v1.2d, v2.2d; sub v0.4s, v1.4s, v2.4s; sub v0.2d, v1.2d, v2.2d; cmeq v0.4s, v1.4s, v2.4s
fadd v0.4s, v1.4s, v2.4s; fadd v0.2d, v1.2d, v2.2d; fsub v0.4s, v1.4s, v2.4s; fsub v0.2d, v1.2d, v2.2d; fmul v0.4s, v1.4s, v2.4s
fmul v0.2d, v1.2d, v2.2d; fdiv v0.4s, v1.4s, v2.4s; fdiv v0.2d, v1.2d, v2.2d; fcmeq v0.4s, v1.4s, v2.4s; fcmeq v0.2d, v1.2d, v2.2d
fcmgt v0.4s, v1.4s, v2.4s; fcmgt v0.2d, v1.2d, v2.2d; fcmge v0.4s, v1.4s, v2.4s; fcmge v0.2d, v1.2d, v2.2d
fmin v0.4s, v1.4s, v2.4s; fmin v0.2d, v1.2d, v2.2d; fmax v0.4s, v1.4s, v2.4s; fmax v0.2d, v1.2d, v2.2d
frecps v0.4s, v1.4s, v2.4s; frsqrts v0.4s, v1.4s, v2.4s; frecpe v0.4s, v1.4s; frsqrte v0.4s, v1.4s
fabs v0.4s, v1.4s; fabs v0.2d, v1.2d; fneg v0.4s, v1.4s; fneg v0.2d, v1.2d; fsqrt v0.4s, v1.4s; fsqrt v0.2d, v1.2d
dup v0.4s, w1; dup v0.2d, x1; dup v0.4s, v1.s[3]; dup v0.2d, v1.d[1]; mov v0.s[2], w1; mov v0.d[1], x1
mov v0.s[1], v1.s[3]; mov v0.d[1], v1.d[0]; mov v0.d[0], v1.d[1]; mov w0, v1.s[3]; mov x0, v1.d[1]; smov x0, v1.s[1]; umov w0, v1.b[0]
cnt v0.8b, v1.8b; uaddlv h0, v1.8b; addv b0, v1.8b; shl v0.4s, v1.4s, #3; sshr v0.4s, v1.4s, #3; sshl v0.4s, v1.4s, v2.4s
