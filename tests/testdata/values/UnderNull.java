// tare-only
// api
// variant: -XX:ContainerEncoding=external
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=seqlock
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import tare.lang.*;

/** The references of a value that has been overwritten by null keep nothing alive. */
public class UnderNull {
    @ValueClass @LooselyConsistent record Loose(Object a, Object b, long c) {}
    @ValueClass record Tight(Object a, int b) {}

    static final class Holder { Loose loose; Tight tight; }

    static final List<WeakReference<Object>> watched = new ArrayList<>();

    static Object watch() {
        Object o = new Object();
        watched.add(new WeakReference<>(o));
        return o;
    }

    static long alive() {
        System.gc();
        return watched.stream().filter(w -> w.get() != null).count();
    }

    public static void main(String[] args) {
        Holder h = new Holder();
        Loose[] looses = new Loose[50];
        Tight[] tights = new Tight[50];
        h.loose = new Loose(watch(), watch(), 1);
        h.tight = new Tight(watch(), 1);
        for (int i = 0; i < 50; i++) {
            looses[i] = new Loose(watch(), watch(), i);
            tights[i] = new Tight(watch(), i);
        }
        System.out.println(alive()); // expect: 153
        h.loose = null;
        h.tight = null;
        for (int i = 1; i < 50; i++) {
            looses[i] = null;
            tights[i] = null;
        }
        System.out.println(alive() + " " + looses[0].c + " " + tights[49] + " " + h.loose); // expect: 3 0 null null
    }
}
