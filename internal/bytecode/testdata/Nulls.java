import java.lang.reflect.*;

/** Meets a null in each way, and prints the method and the message. */
public class Nulls {
    static Nulls shared;
    Nulls next, loop = this;
    Nulls[][] grid = new Nulls[101][1001];
    int[] indexes = {0};
    int number;
    long wide;

    static Nulls none() { return null; }
    static int zero() { return 0; }
    Nulls self() { return this; }
    Nulls many(String a, Object b, StringBuilder c, Object[][] d, Integer e, long f) { return null; }

    Object case0(Nulls p, long w, Object q, String text, int i) { int[] a = null; return a[0]; }
    Object case1(Nulls p, long w, Object q, String text, int i) { long[] a = null; return a[0]; }
    Object case2(Nulls p, long w, Object q, String text, int i) { float[] a = null; return a[0]; }
    Object case3(Nulls p, long w, Object q, String text, int i) { double[] a = null; return a[0]; }
    Object case4(Nulls p, long w, Object q, String text, int i) { Object[] a = null; return a[0]; }
    Object case5(Nulls p, long w, Object q, String text, int i) { boolean[] a = null; return a[0]; }
    Object case6(Nulls p, long w, Object q, String text, int i) { char[] a = null; return a[0]; }
    Object case7(Nulls p, long w, Object q, String text, int i) { short[] a = null; return a[0]; }
    Object case8(Nulls p, long w, Object q, String text, int i) { int[] a = null; return a[0] = 1; }
    Object case9(Nulls p, long w, Object q, String text, int i) { long[] a = null; return a[0] = 1; }
    Object case10(Nulls p, long w, Object q, String text, int i) { double[] a = null; return a[0] += 1; }
    Object case11(Nulls p, long w, Object q, String text, int i) { byte[] a = null; a[0] = 1; return a; }
    Object case12(Nulls p, long w, Object q, String text, int i) { String[] a = null; return a[0] = ""; }
    Object case13(Nulls p, long w, Object q, String text, int i) { int[] a = null; return a.length; }
    Object case14(Nulls p, long w, Object q, String text, int i) { Error e = null; throw e; }
    Object case15(Nulls p, long w, Object q, String text, int i) { synchronized (p) { return p; } }
    Object case16(Nulls p, long w, Object q, String text, int i) { return p.wide = 1; }
    Object case17(Nulls p, long w, Object q, String text, int i) { return p.next = p; }
    Object case18(Nulls p, long w, Object q, String text, int i) { return p.number++; }
    Object case19(Nulls p, long w, Object q, String text, int i) { return next.next; }
    Object case20(Nulls p, long w, Object q, String text, int i) { return shared.next; }
    Object case21(Nulls p, long w, Object q, String text, int i) { return none().next; }
    Object case22(Nulls p, long w, Object q, String text, int i) { return none().next.next; }
    Object case23(Nulls p, long w, Object q, String text, int i) { return self().next.next; }
    Object case24(Nulls p, long w, Object q, String text, int i) { return new Nulls().next.next; }
    Object case25(Nulls p, long w, Object q, String text, int i) { return ((Nulls) (Object) p).next; }
    Object case26(Nulls p, long w, Object q, String text, int i) { return ((Nulls) null).next; }
    Object case27(Nulls p, long w, Object q, String text, int i) { return text.length(); }
    Object case28(Nulls p, long w, Object q, String text, int i) { return q.hashCode(); }
    Object case29(Nulls p, long w, Object q, String text, int i) { return text.regionMatches(true, 0, "", 1, 2); }
    Object case30(Nulls p, long w, Object q, String text, int i) { return p.many(null, null, null, null, null, 0); }
    Object case31(Nulls p, long w, Object q, String text, int i) { return many(null, null, null, null, null, 0).next; }
    Object case32(Nulls p, long w, Object q, String text, int i) { StringBuilder b = null; return b.append(""); }
    Object case33(Nulls p, long w, Object q, String text, int i) { java.util.List<String> list = null; return list.get(0); }
    Object case34(Nulls p, long w, Object q, String text, int i) { java.util.Map.Entry<?, ?> e = null; return e.getKey(); }
    Object case35(Nulls p, long w, Object q, String text, int i) { int[] a = null; return a.clone(); }
    Object case36(Nulls p, long w, Object q, String text, int i) { String[] a = null; return a.clone(); }
    Object case37(Nulls p, long w, Object q, String text, int i) { Integer boxed = null; return boxed + 1; }
    Object case38(Nulls p, long w, Object q, String text, int i) { return grid[0][1].next; }
    Object case39(Nulls p, long w, Object q, String text, int i) { return grid[i][i + 1].next; }
    Object case40(Nulls p, long w, Object q, String text, int i) { return grid[100][1000].next; }
    Object case41(Nulls p, long w, Object q, String text, int i) { return grid[indexes[indexes[0]]][number].next; }
    Object case42(Nulls p, long w, Object q, String text, int i) { return grid[indexes[indexes[indexes[indexes[indexes[indexes[indexes[0]]]]]]]][0].next; }
    Object case43(Nulls p, long w, Object q, String text, int i) { return grid[self().number][zero()].next; }
    Object case44(Nulls p, long w, Object q, String text, int i) { byte[] b = {0}; return grid[b[0]][(int) wide].next; }
    Object case45(Nulls p, long w, Object q, String text, int i) { return (new Nulls[1])[0].next; }
    Object case46(Nulls p, long w, Object q, String text, int i) { return loop.loop.loop.loop.next.next; }
    Object case47(Nulls p, long w, Object q, String text, int i) { return loop.loop.loop.loop.loop.loop.next.next; }
    Object case48(Nulls p, long w, Object q, String text, int i) { return loop.loop.loop.loop.loop.grid[0][0].next; }
    Object case49(Nulls p, long w, Object q, String text, int i) { return loop.loop.loop.loop.grid[0][zero()].next; }
    Object case50(Nulls p, long w, Object q, String text, int i) { Object[][][][][][] a = new Object[1][1][1][1][1][1]; return a[0][0][0][0][0][0].toString(); }
    Object case51(Nulls p, long w, Object q, String text, int i) { return (i == 0 ? p : next).next; }
    Object case52(Nulls p, long w, Object q, String text, int i) { return (i != 0 ? p : next).next; }
    Object case53(Nulls p, long w, Object q, String text, int i) { return (i == 0 ? loop : this).next.next; }
    Object case54(Nulls p, long w, Object q, String text, int i) { return grid[i == 0 ? 1 : 2][0].next; }
    Object case55(Nulls p, long w, Object q, String text, int i) { return p.many(i == 0 ? "" : null, null, null, null, null, 0); }
    Object case56(Nulls p, long w, Object q, String text, int i) { p = null; return p.next; }
    Object case57(Nulls p, long w, Object q, String text, int i) { if (i == 1) p = this; return p.next; }
    Object case58(Nulls p, long w, Object q, String text, int i) { if (i == 0) return p.next; p = this; return p; }
    Object case59(Nulls p, long w, Object q, String text, int i) { for (;;) { next = p.next; p = next; } }
    Object case60(Nulls p, long w, Object q, String text, int i) { for (p = this; ; ) p = p.next; }
    Object case61(Nulls p, long w, Object q, String text, int i) { i++; return grid[i][0].next; }
    Object case62(Nulls p, long w, Object q, String text, int i) { i = i * 2; return grid[i][0].next; }
    Object case63(Nulls p, long w, Object q, String text, int i) { return p.many(null, p = null, null, null, null, 0); }
    Object case64(Nulls p, long w, Object q, String text, int i) { return (p = next).next; }
    Object case65(Nulls p, long w, Object q, String text, int i) { p = null; try { throw new Error(); } catch (Error e) { return p.next; } }
    Object case66(Nulls p, long w, Object q, String text, int i) { try { return null; } finally { p.number = 1; } }
    Object case67(Nulls p, long w, Object q, String text, int i) { switch (i) { case 0: case 1: case 2: return p.next; default: return null; } }
    Object case68(Nulls p, long w, Object q, String text, int i) { switch (text) { case "": return p; default: return null; } }
    Object case69(Nulls p, long w, Object q, String text, int i) { for (int x : (int[]) q) i += x; return i; }
    Object case70(Nulls p, long w, Object q, String text, int i) { { Object gone = this; } { String s = null; return s.length(); } }
    Object case71(Nulls p, long w, Object q, String text, int i) { throw new NullPointerException(); }
    Object case72(Nulls p, long w, Object q, String text, int i) { Nulls größe = null; return größe.next; }
    static Object caseStatic(Nulls p, long w, Object q, String text, int i) { return q.toString(); }

    public static void main(String[] args) throws Exception {
        var out = new java.io.PrintStream(System.out, true, "UTF-8");
        for (Method m : Nulls.class.getDeclaredMethods()) {
            try {
                if (m.getName().startsWith("case")) m.invoke(new Nulls(), null, 0L, null, null, 0);
            } catch (InvocationTargetException e) {
                out.println(m.getName() + " " + java.util.Objects.toString(e.getCause().getMessage(), ""));
            }
        }
    }
}
