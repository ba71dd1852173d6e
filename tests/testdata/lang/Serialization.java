// uses: Report
import java.io.*;
import java.util.*;
import java.util.function.Function;

/** Object streams, which reach fields by offset, skip constructors and ask the VM about initializers. */
public class Serialization {
    static class Base { int notSaved = 7; }

    static class Node extends Base implements Serializable {
        static final List<String> HAS_INITIALIZER = new ArrayList<>();
        final boolean z = Boolean.parseBoolean("true");
        byte b = -1;
        char c = '€';
        short s = -2;
        int i = 3;
        long j = 1L << 40;
        float f = 0.5f;
        double d = 0.1;
        transient String cache = "cached";
        Object payload;
        Node next = this;
    }

    static class Custom implements Serializable {
        transient int doubled = 21;
        private void writeObject(ObjectOutputStream out) throws IOException { out.writeInt(doubled); }
        private void readObject(ObjectInputStream in) throws IOException { doubled = 2 * in.readInt(); }
        private Object readResolve() { return "resolved " + doubled; }
    }

    record Point(int x, Double y, Thread.State state) implements Serializable {}

    static byte[] write(Object value) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return bytes.toByteArray();
    }

    @SuppressWarnings("unchecked")
    static <T> T copy(T value) throws Exception { return (T) new ObjectInputStream(new ByteArrayInputStream(write(value))).readObject(); }

    public static void main(String[] args) throws Exception {
        Node node = new Node();
        node.notSaved = 8;
        node.payload = new Object[] {new long[] {1, 2}, new TreeMap<>(Map.of("a", 1, "b", 1 << 30)), String.class};
        Node twin = copy(node);
        Report.show("fields", twin.notSaved, twin.z, twin.b, twin.c, twin.s, twin.i, twin.j, twin.f, twin.d, twin.cache, twin.payload, twin.next == twin);
        Report.show("stream", write(node).length, Arrays.hashCode(write(node)));
        Report.show("version", ObjectStreamClass.lookup(Node.class).getSerialVersionUID(), ObjectStreamClass.lookup(Custom.class).getSerialVersionUID());
        Report.show("hooks", Serialization.<Object>copy(new Custom()), copy(new Point(1, 2.5, Thread.State.NEW)), copy(List.of(1L, 'c')));
        int offset = 5;
        Function<Integer, Integer> add = (Function<Integer, Integer> & Serializable) n -> n + offset;
        Report.show("lambda", copy(add).apply(1));
        Throwable error = copy(new Error("saved"));
        Report.show("throwable", error, error.getStackTrace());
        Report.attempt("not serializable", () -> copy(new Base()));
    }
}
