// release: 21
// uses: Report
/** Pattern switches and record patterns, which link through invokedynamic and dynamic constants. */
public class Patterns {
    sealed interface Term {}
    record Number(long value) implements Term {}
    record Sum(Term left, Term right) implements Term {}
    record Product(Term left, Term right) implements Term {}
    enum Constant implements Term { ZERO, ONE }
    record Broken(int value) { @Override public int value() { throw new IllegalStateException("accessor"); } }

    static long evaluate(Term term) {
        return switch (term) {
            case Constant.ZERO -> 0;
            case Constant.ONE -> 1;
            case Number(long value) -> value;
            case Product(Number(var factor), var other) when factor == 0 -> -1;
            case Product(Term left, Term right) -> evaluate(left) * evaluate(right);
            case Sum sum -> evaluate(sum.left()) + evaluate(sum.right());
        };
    }

    static String describe(Object value) {
        return switch (value) {
            case null -> "null";
            case Integer i when i > 1 << 29 -> "large " + i;
            case Integer i -> "int " + i;
            case Character c -> "char " + c;
            case java.lang.Number n -> "number " + n;
            case CharSequence text when text.isEmpty() -> "empty";
            case int[] array -> "array of " + array.length;
            case Comparable<?> c -> "comparable " + c;
            default -> "other";
        };
    }

    static String labels(Integer boxed, String text, Constant constant) {
        return switch (boxed) { case 1, 1 << 30 -> "listed"; case Integer i when i < 0 -> "negative"; default -> "rest"; }
                + switch (text) { case "a" -> " a"; case String s when s.length() > 1 -> " long"; case null, default -> " rest"; }
                + switch (constant) { case ZERO -> " zero"; case Constant c -> " " + c; };
    }

    public static void main(String[] args) {
        Term term = Constant.ZERO;
        for (int i = 1; i < 60; i++) term = i % 2 == 0 ? new Product(new Number(i), term) : new Sum(term, Constant.ONE);
        long total = 0;
        for (int i = 0; i < 100; i++) total += evaluate(term);
        Report.show("evaluated", total, evaluate(new Product(new Number(0), null)));
        for (Object value : new Object[] {null, 5, 1 << 30, 'c', 5L, 0.1, "", "text", true, new int[2], new Object()}) Report.show("type", describe(value));
        Report.show("labels", labels(1 << 30, "a", Constant.ZERO), labels(-4, "abc", Constant.ONE), labels(2, null, Constant.ONE));
        Report.thrownType("null", () -> evaluate(null));
        Report.thrownType("accessor throws", () -> System.out.println((Object) new Broken(1) instanceof Broken(int value)));
    }
}
