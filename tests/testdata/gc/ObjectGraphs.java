// uses: Report Heap Crew
// core
// flags: -Xmx96m
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** Old objects point to young ones through every kind of store, while threads allocate and objects move. */
public class ObjectGraphs {
    static final int SLOTS = 3000;

    static final class Node implements Cloneable {
        final int id;
        final byte[] padding;
        Object payload;
        Node link;

        Node(int id) {
            this.id = id;
            padding = new byte[id % 40];
            java.util.Arrays.fill(padding, (byte) id);
            // Immediates and objects share the same field.
            payload = id % 3 == 0 ? (Object) id : id % 3 == 1 ? (Object) (id * 0.1) : Integer.toString(id);
        }

        int digest() { return id + java.util.Arrays.hashCode(padding) + payload.hashCode() + (link == null ? 0 : 31 * link.id); }

        @Override public Node clone() throws CloneNotSupportedException { return (Node) super.clone(); }
    }

    static long mutate(int seed) throws CloneNotSupportedException {
        SplittableRandom random = new SplittableRandom(seed);
        Node[] nodes = new Node[SLOTS];
        AtomicReferenceArray<Node> atomic = new AtomicReferenceArray<>(SLOTS);
        // Large enough to have regions of its own.
        Node[] sparse = new Node[400_000];
        java.util.Arrays.setAll(nodes, Node::new);
        System.gc();
        for (int step = 0; step < 6000; step++) {
            int at = random.nextInt(SLOTS - 3);
            Node fresh = new Node(step);
            switch (step % 7) {
                case 0 -> nodes[at] = fresh;
                case 1 -> nodes[at].link = fresh;
                case 2 -> System.arraycopy(new Node[] {fresh, nodes[at], new Node(at)}, 0, nodes, at, 3);
                case 3 -> System.arraycopy(new Object[] {fresh}, 0, sparse, at * 133, 1);
                case 4 -> atomic.compareAndSet(at, atomic.get(at), fresh);
                case 5 -> fresh.link = atomic.getAndSet(at, fresh);
                default -> nodes[at] = nodes[at + 1].clone();
            }
            if (step % 600 == 0) Heap.churn(3);
            if (step == 3000) sparse = sparse.clone();
        }
        long digest = 0;
        for (int i = 0; i < SLOTS; i++) {
            for (Node node : new Node[] {nodes[i], atomic.get(i), sparse[i * 133]}) digest = digest * 31 + (node == null ? 0 : node.digest());
        }
        return digest;
    }

    public static void main(String[] args) throws Exception {
        long[] digests = new long[2];
        Crew.run(digests.length, id -> digests[id] = mutate(id));
        Report.show("digests", digests);

        // A collector that recursed along this chain would run out of stack.
        Object[] ring = new Object[1], head = ring;
        for (int i = 0; i < 100_000; i++) head = new Object[] {head};
        ring[0] = head;
        System.gc();
        int length = 1;
        for (Object[] link = head; link != ring; link = (Object[]) link[0]) length++;
        Report.show("ring", length, ring[0] == head);
    }
}
