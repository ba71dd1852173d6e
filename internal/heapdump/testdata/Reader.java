// Reads a dump with VisualVM's library, and prints the exhibits as Zoo does, or else the stack of the main thread.
import java.io.File;
import java.util.*;
import org.graalvm.visualvm.lib.jfluid.heap.*;

public class Reader {
    static String bits(String type, String text) {
        return Zoo.bits(switch (type) {
            case "boolean" -> (Object) Boolean.valueOf(text);
            case "char" -> (Object) text.charAt(0);
            case "byte" -> (Object) Byte.valueOf(text);
            case "short" -> (Object) Short.valueOf(text);
            case "int" -> (Object) Integer.valueOf(text);
            case "float" -> (Object) Float.valueOf(text);
            case "double" -> (Object) Double.valueOf(text);
            default -> (Object) Long.valueOf(text);
        });
    }

    static String spell(Instance o) {
        if (o == null) return "null";
        List<String> parts = new ArrayList<>();
        if (o instanceof PrimitiveArrayInstance array) {
            String type = o.getJavaClass().getName().replace("[]", "");
            for (Object text : array.getValues()) parts.add(bits(type, (String) text));
            return type + "*" + parts.size() + "<" + String.join(",", parts) + ">";
        }
        if (o instanceof ObjectArrayInstance array) {
            for (Instance element : array.getValues()) parts.add(spell(element));
            return parts.toString();
        }
        for (FieldValue v : o.getFieldValues()) {
            String name = v.getField().getName();
            if (name.startsWith("hash")) continue;
            parts.add(name + "=" + (v instanceof ObjectFieldValue link ? spell(link.getInstance()) : bits(v.getField().getType().getName(), v.getValue())));
        }
        Collections.sort(parts);
        return o.getJavaClass().getName() + parts;
    }

    public static void main(String[] args) throws Exception {
        Heap heap = HeapFactory.createHeap(new File(args[0]));
        if (args[1].equals("exhibits")) {
            Map<String, String> lines = new TreeMap<>();
            for (FieldValue v : heap.getJavaClassByName("Zoo$Exhibits").getStaticFieldValues()) {
                if (!v.getField().getName().startsWith("<")) lines.put(v.getField().getName(), spell(((ObjectFieldValue) v).getInstance()));
            }
            lines.forEach((name, text) -> System.out.println(name + " " + text));
            return;
        }
        System.out.println("vm " + heap.getSystemProperties().getProperty("java.vm.name"));
        for (GCRoot root : heap.getGCRoots()) {
            if (root instanceof ThreadObjectGCRoot thread && Arrays.toString(thread.getStackTrace()).contains("Full.main")) {
                for (StackTraceElement frame : thread.getStackTrace()) System.out.println("at " + frame);
            }
            if (root instanceof JavaFrameGCRoot local && local.getInstance().getJavaClass().getName().equals("java.lang.String[]")) {
                System.out.println("arguments in " + local.getThreadGCRoot().getStackTrace()[local.getFrameNumber()].getMethodName());
            }
        }
        Instance chain = (Instance) heap.getJavaClassByName("Full").getValueOfStaticField("chain");
        System.out.println("the chain retains most: " + (chain.getRetainedSize() > heap.getSummary().getTotalLiveBytes() / 2));
    }
}
