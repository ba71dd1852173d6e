/** Prints labelled results. It uses no lambda and no indy concatenation, so simple programs stay simple. */
final class Report {
    private Report() {}

    interface Action { void run() throws Throwable; }

    interface Query { Object get() throws Throwable; }

    /** Prints the label and the values on one line; arrays show their elements. */
    static void show(String label, Object... values) {
        StringBuilder line = new StringBuilder(label).append(':');
        for (Object value : values) {
            String wrapped = java.util.Arrays.deepToString(new Object[] {value});
            line.append(' ').append(wrapped, 1, wrapped.length() - 1);
        }
        System.out.println(line);
    }

    /** Prints what the query returns, or what it throws with the message. */
    static void attempt(String label, Query query) {
        try {
            show(label, new Object[] {query.get()});
        } catch (Throwable t) {
            show(label, t);
        }
    }

    /** Prints what the action throws, with the message. */
    static void thrown(String label, Action action) {
        show(label, failureOf(action));
    }

    /** Prints the classes of what the action throws and of its causes, where the VM is free to choose the words. */
    static void thrownType(String label, Action action) {
        StringBuilder types = new StringBuilder();
        for (Throwable t = failureOf(action); t != null; t = t.getCause()) types.append(t.getClass().getName()).append(' ');
        show(label, types.length() == 0 ? "nothing" : types.toString().trim());
    }

    static Throwable failureOf(Action action) {
        try {
            action.run();
            return null;
        } catch (Throwable t) {
            return t;
        }
    }
}
