// uses: Report
// javac-flags: -g
import java.util.List;

/** The message of a NullPointerException names the failed action and the source of the null. */
public class HelpfulNulls {
    static class Node {
        Node next;
        long count;
        int[][] grid = new int[2][];
        Node follow(int steps, String[] names, Object extra) { return null; }
        private void secret() {}
        void throughThis() { next.count++; }
    }

    static Node root;
    static int index = 1;

    static <T> T nothing() { return null; }

    public static void main(String[] args) {
        Node none = null, node = new Node();
        Report.attempt("getfield", () -> none.count);
        Report.attempt("putfield", () -> none.count = 1);
        Report.attempt("static", () -> root.next);
        Report.attempt("chain", () -> node.next.next);
        Report.thrown("this", node::throughThis);
        Report.attempt("virtual", () -> none.follow(1, null, null));
        Report.thrown("private", () -> none.secret());
        Report.attempt("result", () -> node.follow(1, null, null).next);
        Report.attempt("interface", () -> HelpfulNulls.<List<String>>nothing().size());
        Report.attempt("length", () -> node.grid[0].length);
        Report.attempt("variable index", () -> node.grid[index][0]);
        Report.attempt("computed index", () -> node.grid[index - 1][0] = 1);
        Report.attempt("unboxing", () -> { Integer boxed = null; return boxed + 1; });
        Report.attempt("constant", () -> ((Node) null).next);
        Report.attempt("two sources", () -> (index > 0 ? root : none).next);
        Report.thrown("athrow", () -> { Error error = null; throw error; });
        Report.thrown("monitorenter", () -> { synchronized (none) { index++; } });
        Report.attempt("baload", () -> HelpfulNulls.<boolean[]>nothing()[0]);
        Report.attempt("caload", () -> HelpfulNulls.<char[]>nothing()[0]);
        Report.attempt("lastore", () -> HelpfulNulls.<long[]>nothing()[0] = 1);
        Report.attempt("aastore", () -> HelpfulNulls.<Object[]>nothing()[-1] = "");
        Report.attempt("far element", () -> HelpfulNulls.<double[]>nothing()[Integer.MAX_VALUE - 1]);
        Report.attempt("long chain", () -> {
            Node ring = new Node();
            ring.next = ring;
            return ring.next.next.next.next.next.next.grid[0][0];
        });
        Report.attempt("no local names", () -> new String((char[]) null));
        Report.thrown("explicit", () -> { throw new NullPointerException(); });
        Report.thrown("with a message", () -> { throw new NullPointerException("own words"); });
        Report.attempt("refilled", () -> Report.failureOf(() -> root.count++).fillInStackTrace());
    }
}
