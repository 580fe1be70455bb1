// What Dart's arm32 assembler can emit, beyond what every app has.
andsne r0, r1, r2, lsl r3; rsc r0, r1, #1; rsbs r0, r1, #0; orrs r0, r1, r2, ror #3; bics r0, r1, r2; mvns r0, r1, asr #32
movs r0, r1; mov r0, #0xff000000; lsls r0, r1, #1; lsr r0, r1, #32; rrx r0, r1; ror r0, r1, r2; adc r0, r1, r2, rrx; teq r0, #1; cmn r0, r1
clz r0, r1; rbit r0, r1; rev r0, r1; movwne r0, #0xffff; movt r0, #0x8001; sub r0, pc, #8; mov pc, lr
mul r0, r1, r2; muls r0, r1, r2; mla r0, r1, r2, r3; mls r0, r1, r2, r3; smull r0, r1, r2, r3; umull r0, r1, r2, r3
smlal r0, r1, r2, r3; umlal r0, r1, r2, r3; umaal r0, r1, r2, r3; sdiv r0, r1, r2; udivne r0, r1, r2
sbfx r0, r1, #1, #31; ubfx r0, r1, #0, #8; bfi r0, r1, #4, #8; bfc r0, #4, #28; sxtb r0, r1; sxth r0, r1; uxtb r0, r1; uxth r0, r1
ldr r0, [r1, -r2, lsl #2]; ldr r0, [r1, r2]!; str r0, [r1], -r2; ldr r0, [pc, #-12]; ldrb r0, [r1, r2, asr #1]; ldr pc, [r1, #4095]
ldrh r0, [r1, -r2]; strh r0, [r1, r2]; strh r0, [r1, #-255]; ldrsb r0, [r1, r2]; ldrsb r0, [r1], #-17; ldrsh r0, [r1, #34]!; ldrsh r0, [r1, r2]
ldrd r0, r1, [r2, #-248]; strd r2, r3, [r4, #8]; ldrex r0, [r1]; strex r0, r1, [r2]; clrex; dmb ish; dmb ishst; nop; bkpt #0xdeb0; svc #0xca11; udf #16
ldmda r0, {r1, r2}; ldmib r0!, {r1}; ldmdb r0, {r0, pc}; stmda r0!, {r1, r2}; stmib r0, {r1, lr}; stmdb r0, {r1, r2}; popne {r0, pc}; blxne r2; bx r3
vmov s1, r2; vmov r2, s31; vmov s1, s2, r2, r3; vmov r2, r3, s30, s31; vmov d17, r2, r3; vmov r2, r3, d31; vmov.32 d17[1], r2; vmov.32 r2, d3[1]
vmov.f32 s1, s30; vmovne.f64 d17, d30; vmov.f32 s1, #-0.125; vmov.f64 d17, #31.0; vmov.f64 d0, #1.0; vmov.f64 d0, #0.1328125
vldr s1, [r2, #-1020]; vstr s31, [r2]; vldr d17, [r2, #8]; vstr d31, [r2, #-8]; vpush {s1, s2}; vpop {d16, d17}
vldmia r0!, {s1, s2, s3}; vldmdb r0!, {d1, d2}; vstmia r0, {d30, d31}; vstmdb r0!, {s31}
vadd.f32 s1, s2, s31; vadd.f64 d17, d2, d31; vsub.f32 s1, s3, s4; vsub.f64 d1, d18, d3; vmul.f32 s1, s2, s3; vmul.f64 d1, d2, d3
vmla.f32 s1, s2, s3; vmla.f64 d1, d2, d3; vmls.f32 s1, s2, s3; vmls.f64 d1, d2, d3; vdiv.f32 s1, s2, s3; vdiv.f64 d1, d2, d3
vabs.f32 s1, s2; vabs.f64 d1, d18; vneg.f32 s1, s2; vneg.f64 d1, d2; vsqrt.f32 s1, s2; vsqrt.f64 d1, d2
vcvt.f32.f64 s1, d18; vcvt.f64.f32 d17, s3; vcvt.s32.f32 s1, s3; vcvt.s32.f64 s1, d18; vcvt.f32.s32 s1, s3; vcvt.f64.s32 d17, s3
vcvt.u32.f32 s1, s3; vcvt.u32.f64 s1, d18; vcvt.f32.u32 s1, s3; vcvt.f64.u32 d17, s3
vcmp.f32 s1, s2; vcmp.f64 d17, d2; vcmp.f32 s1, #0; vcmp.f64 d1, #0; vmrs r0, fpscr; vmrs APSR_nzcv, fpscr
vadd.i8 q1, q9, q15; vadd.i64 q9, q2, q3; vadd.f32 q1, q2, q3; vsub.i16 q1, q2, q3; vsub.i32 q1, q2, q3; vsub.f32 q1, q2, q3
vmul.i32 q1, q2, q3; vmul.f32 q1, q2, q3; vshl.s32 q1, q2, q3; vshl.u64 q1, q2, q3; vmin.f32 q1, q2, q3; vmax.f32 q1, q2, q3
vrecpe.f32 q1, q2; vrecps.f32 q1, q2, q3; vrsqrte.f32 q1, q2; vrsqrts.f32 q1, q2, q3; vabs.f32 q1, q2; vneg.f32 q1, q10
veor q1, q2, q3; vorr q1, q2, q3; vorn q1, q2, q3; vand q1, q2, q3; vbic q1, q2, q3; vbsl q1, q2, q3; vmvn q1, q2; veor d1, d2, d3
vceq.i32 q1, q2, q3; vceq.f32 q1, q2, q3; vcge.s8 q1, q2, q3; vcge.u16 q1, q2, q3; vcge.f32 q1, q2, q3
vcgt.s32 q1, q2, q3; vcgt.u32 q1, q2, q3; vcgt.f32 q1, q2, q3; vcnt.8 d1, d2; vpaddl.u8 d1, d2; vpaddl.u16 d1, d2; vpaddl.u32 d1, d2
vdup.8 q1, d17[7]; vdup.16 q1, d2[3]; vdup.32 q9, d2[1]; vtbl.8 d1, {d2}, d3; vtbl.8 d17, {d28, d29, d30, d31}, d19; vzip.32 q1, q10
