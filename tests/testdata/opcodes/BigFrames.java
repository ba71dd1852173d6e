// uses: Report
/** More arguments, locals and pending operands than a processor has registers, live across calls and collections. */
public class BigFrames {
    static int collected(int value) {
        System.gc();
        return value;
    }

    static void rotate(int turns, int p0, long p1, float p2, double p3, String p4, int p5, long p6, float p7, double p8,
            String p9, int p10, long p11, float p12, double p13, String p14, int p15, long p16, float p17, double p18, String p19,
            int p20, long p21, float p22, double p23, String p24, int p25, long p26, float p27, double p28, String p29) {
        if (turns > 0) rotate(turns - 1, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15, p16, p17, p18, p19, p20, p21, p22, p23,
                p24, p25, p26, p27, p28, p29, p0, p1, p2, p3, p4);
        else System.gc();
        Report.show("arguments", p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15, p16, p17, p18, p19, p20,
                p21, p22, p23, p24, p25, p26, p27, p28, p29);
    }

    static void locals(int seed) {
        int i0 = seed + 0, i1 = seed + 1, i2 = seed + 2, i3 = seed + 3, i4 = seed + 4, i5 = seed + 5, i6 = seed + 6,
                i7 = seed + 7, i8 = seed + 8, i9 = seed + 9, i10 = seed + 10, i11 = seed + 11, i12 = seed + 12, i13 = seed + 13,
                i14 = seed + 14, i15 = seed + 15, i16 = seed + 16, i17 = seed + 17, i18 = seed + 18, i19 = seed + 19;
        long j0 = seed * 0L, j1 = seed * 1L, j2 = seed * 2L, j3 = seed * 3L, j4 = seed * 4L, j5 = seed * 5L, j6 = seed * 6L,
                j7 = seed * 7L, j8 = seed * 8L, j9 = seed * 9L, j10 = seed * 10L, j11 = seed * 11L, j12 = seed * 12L,
                j13 = seed * 13L, j14 = seed * 14L, j15 = seed * 15L, j16 = seed * 16L, j17 = seed * 17L, j18 = seed * 18L,
                j19 = seed * 19L;
        double d0 = seed / 0.5, d1 = seed / 1.5, d2 = seed / 2.5, d3 = seed / 3.5, d4 = seed / 4.5, d5 = seed / 5.5,
                d6 = seed / 6.5, d7 = seed / 7.5, d8 = seed / 8.5, d9 = seed / 9.5, d10 = seed / 10.5, d11 = seed / 11.5,
                d12 = seed / 12.5, d13 = seed / 13.5, d14 = seed / 14.5, d15 = seed / 15.5, d16 = seed / 16.5, d17 = seed / 17.5,
                d18 = seed / 18.5, d19 = seed / 19.5;
        int[] a0 = {0}, a1 = {1}, a2 = {2}, a3 = {3}, a4 = {4}, a5 = {5}, a6 = {6}, a7 = {7}, a8 = {8}, a9 = {9}, a10 = {10},
                a11 = {11}, a12 = {12}, a13 = {13}, a14 = {14}, a15 = {15}, a16 = {16}, a17 = {17}, a18 = {18}, a19 = {19};
        for (int round = 0; round < 200; round++) {
            i0 += i1; i1 += i2; i2 += i3; i3 += i4; i4 += i5; i5 += i6; i6 += i7; i7 += i8; i8 += i9; i9 += i10; i10 += i11;
            i11 += i12; i12 += i13; i13 += i14; i14 += i15; i15 += i16; i16 += i17; i17 += i18; i18 += i19; i19 += i0;
            j0 -= j1; j1 -= j2; j2 -= j3; j3 -= j4; j4 -= j5; j5 -= j6; j6 -= j7; j7 -= j8; j8 -= j9; j9 -= j10; j10 -= j11;
            j11 -= j12; j12 -= j13; j13 -= j14; j14 -= j15; j15 -= j16; j16 -= j17; j17 -= j18; j18 -= j19; j19 -= j0;
            d0 -= d1; d1 -= d2; d2 -= d3; d3 -= d4; d4 -= d5; d5 -= d6; d6 -= d7; d7 -= d8; d8 -= d9; d9 -= d10; d10 -= d11;
            d11 -= d12; d12 -= d13; d13 -= d14; d14 -= d15; d15 -= d16; d16 -= d17; d17 -= d18; d18 -= d19; d19 -= d0;
            a0[0] ^= a1[0]; a1[0] ^= a2[0]; a2[0] ^= a3[0]; a3[0] ^= a4[0]; a4[0] ^= a5[0]; a5[0] ^= a6[0]; a6[0] ^= a7[0];
            a7[0] ^= a8[0]; a8[0] ^= a9[0]; a9[0] ^= a10[0]; a10[0] ^= a11[0]; a11[0] ^= a12[0]; a12[0] ^= a13[0];
            a13[0] ^= a14[0]; a14[0] ^= a15[0]; a15[0] ^= a16[0]; a16[0] ^= a17[0]; a17[0] ^= a18[0]; a18[0] ^= a19[0];
            a19[0] ^= a0[0];
            if (round == 150) a7 = new int[] {collected(round)};
        }
        Report.show("i", i0, i1, i2, i3, i4, i5, i6, i7, i8, i9, i10, i11, i12, i13, i14, i15, i16, i17, i18, i19);
        Report.show("j", j0, j1, j2, j3, j4, j5, j6, j7, j8, j9, j10, j11, j12, j13, j14, j15, j16, j17, j18, j19);
        Report.show("d", d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15, d16, d17, d18, d19);
        Report.show("a", a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18, a19);
    }

    static int pendingInts(int x) {
        return (x * 2) ^ ((x * 3) - ((x * 4) + ((x * 5) ^ ((x * 6) - ((x * 7) + ((x * 8) ^ ((x * 9) - ((x * 10) + ((x * 11) ^
                ((x * 12) - ((x * 13) + ((x * 14) ^ ((x * 15) - ((x * 16) + ((x * 17) ^ ((x * 18) - ((x * 19) + ((x * 20) ^
                ((x * 21) - ((x * 22) + ((x * 23) ^ ((x * 24) - ((x * 25) + (collected(x) / 3))))))))))))))))))))))));
    }

    static long pendingLongs(long x) {
        return (x * 2) ^ ((x * 3) + ((x * 4) - ((x * 5) ^ ((x * 6) + ((x * 7) - ((x * 8) ^ ((x * 9) + ((x * 10) - ((x * 11) ^
                ((x * 12) + ((x * 13) - ((x * 14) ^ ((x * 15) + ((x * 16) - ((x * 17) ^ ((x * 18) + ((x * 19) - ((x * 20) ^
                ((x * 21) + ((x * 22) - ((x * 23) ^ ((x * 24) + ((x * 25) -
                (x << (x > 0 ? collected(3) : 5)))))))))))))))))))))))));
    }

    static double pendingDoubles(double x) {
        return (x * 2) / ((x * 3) - ((x * 4) + ((x * 5) / ((x * 6) - ((x * 7) + ((x * 8) / ((x * 9) - ((x * 10) + ((x * 11) /
                ((x * 12) - ((x * 13) + ((x * 14) / ((x * 15) - ((x * 16) + ((x * 17) / ((x * 18) - ((x * 19) + ((x * 20) /
                ((x * 21) - ((x * 22) + ((x * 23) / ((x * 24) - ((x * 25) + (x % collected(3)))))))))))))))))))))))));
    }

    record Link(long number, Object value, Link next) {}

    /** The outer links are allocated but not yet constructed when the collection happens. */
    static Link pendingObjects(int x) {
        return new Link(x, new int[] {x}, new Link(x + 1, "two", new Link(x + 2, new long[1], new Link(collected(x), x, null))));
    }

    public static void main(String[] args) {
        rotate(3, -0, 1L << 33, 2.5f, 3.25, "s4", -5, 6L << 33, 7.5f, 8.25, "s9", -10, 11L << 33, 12.5f, 13.25, "s14", -15,
                16L << 33, 17.5f, 18.25, "s19", -20, 21L << 33, 22.5f, 23.25, "s24", -25, 26L << 33, 27.5f, 28.25, "s29");
        locals(7);
        Report.show("pending", pendingInts(123456789), pendingLongs(1234567890123L), pendingLongs(-5), pendingDoubles(7.7));
        for (Link link = pendingObjects(5); link != null; link = link.next()) Report.show("link", link.number(), link.value());
    }
}
