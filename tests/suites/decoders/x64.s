// What Dart's x64 assembler can emit, beyond what every app has.
mov al, byte ptr [rbx]; mov byte ptr [rbx], 5; mov word ptr [rbx + 2], 300; mov dword ptr [rbx], 7; mov ah, bl; mov eax, 0xffffffff
movabs rax, 0x123456789abc; movzx eax, bl; movsx rax, bx; movsxd rax, ebx; lea eax, [rbx + 4*rcx - 1]; lea rax, [rip + 16]; lea rax, [8*rbx]
xchg eax, ebx; xchg rax, qword ptr [rbx]; lock cmpxchg dword ptr [rbx], ecx; lock and qword ptr [rbx], -3; lock or qword ptr [rbx], rcx
push 1000; push qword ptr [rax]; pop qword ptr [rax]; leave; hlt; ud2; cpuid; mfence; pause; cdq; cqo; rep movsb; rep movsq
nop word ptr [rax + rax]; nop dword ptr [rax]; inc dword ptr [rax]; dec qword ptr [rax]; neg eax; not rax; mul ecx; imul rcx; div ecx; idiv rcx
imul eax, ecx; imul rax, qword ptr [rbx], 1000; shl eax, cl; sar eax; shr rax, 33; shld rax, rbx, 3; shld eax, ebx, cl; shrd rax, rbx, cl
bt rax, rbx; bt rax, 33; bsf rax, rbx; bsr rax, rbx; popcnt rax, rbx; lzcnt rax, rbx; tzcnt rax, rbx; adc eax, ebx; sbb rax, qword ptr [rbx]
cmp byte ptr [rax], 3; cmp word ptr [rax], 3; test byte ptr [rax], 1; test dword ptr [rax], 256; test rax, rbx; test rbx, qword ptr [rax]
seto al; setae sil; setg r8b; cmovno rax, rbx; cmove eax, ebx; cmovs rax, qword ptr [rbx]
movd xmm0, eax; movd eax, xmm0; movq xmm8, rax; movq rax, xmm8; movss xmm0, xmm1; movhlps xmm0, xmm1; movlhps xmm0, xmm1
addss xmm0, xmm1; subss xmm0, xmm1; mulss xmm0, xmm1; divss xmm0, xmm1; comiss xmm0, xmm1; ucomisd xmm0, qword ptr [rax]; minsd xmm0, xmm1
addps xmm0, xmm1; subps xmm0, xmm1; mulps xmm0, xmm1; divps xmm0, xmm1; minps xmm0, xmm1; maxps xmm0, xmm1; sqrtps xmm0, xmm1
addpd xmm0, xmm1; subpd xmm0, xmm1; mulpd xmm0, xmm1; divpd xmm0, xmm1; minpd xmm0, xmm1; maxpd xmm0, xmm1; sqrtpd xmm0, xmm1
andps xmm0, xmmword ptr [rax]; orps xmm0, xmm1; xorps xmm0, xmmword ptr [rax]; andpd xmm0, xmmword ptr [rax]; xorpd xmm0, xmmword ptr [rax]
rcpps xmm0, xmm1; rsqrtps xmm0, xmm1; paddd xmm0, xmm1; psubd xmm0, xmm1; pcmpeqd xmm0, xmm1; pslld xmm0, 3; pxor xmm0, xmm1
cmpeqps xmm0, xmm1; cmpneqps xmm0, xmm1; cmpltps xmm0, xmm1; cmpleps xmm0, xmm1; cmpnltps xmm0, xmm1; cmpnleps xmm0, xmm1
shufps xmm0, xmm1, 228; shufpd xmm0, xmm1, 1; unpcklps xmm0, xmm1; unpckhps xmm0, xmm1; unpcklpd xmm0, xmm1; unpckhpd xmm0, xmm1
cvtps2pd xmm0, xmm1; cvtpd2ps xmm0, xmm1; cvtsi2sd xmm0, eax; cvttsd2si eax, xmm0; roundsd xmm0, xmm1, 11; movmskps eax, xmm0; pmovmskb eax, xmm0
