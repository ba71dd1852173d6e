// uses: Report
import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** StackWalker: batches, hidden and reflective frames, callers, and walks during which objects move. */
public class StackWalking {
    static final StackWalker WALKER = StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE);

    static class Callee { static Class<?> caller() { return WALKER.getCallerClass(); } }
    static class Caller { static Class<?> call() { return Callee.caller(); } }

    static Object at(int depth, Supplier<Object> query) { return depth == 0 ? query.get() : at(depth - 1, query); }

    public static List<String> names(StackWalker walker) { return walker.walk(frames -> frames.map(StackFrame::getMethodName).toList()); }

    static void describe(long unused, String[] alsoUnused) {
        WALKER.forEach(frame -> Report.show("frame", frame, frame.getDeclaringClass(), frame.getMethodType(), frame.getDescriptor(),
                frame.getByteCodeIndex(), frame.getLineNumber(), frame.getFileName(), frame.isNativeMethod()));
    }

    public static void main(String[] args) throws Throwable {
        describe(0, args);
        Report.show("caller", Caller.call(), Callee.caller(), Callee.class.getDeclaredMethod("caller").invoke(null));
        Report.show("lambda", at(1, () -> names(WALKER)));
        Report.show("deep", at(700, () -> WALKER.walk(Stream::count)));
        Report.show("skipped", at(100, () -> WALKER.walk(frames -> frames.skip(101).map(StackFrame::getMethodName).toList())));
        Report.show("collected on the way", at(60, () -> WALKER.walk(frames -> {
            int[] seen = {0};
            return frames.peek(frame -> { if (seen[0]++ % 20 == 0) System.gc(); }).mapToInt(StackFrame::getLineNumber).sum();
        })));
        Report.show("nested", WALKER.<Object>walk(frames -> frames.map(frame -> Caller.call()).toList()));

        java.lang.reflect.Method names = StackWalking.class.getMethod("names", StackWalker.class);
        Report.show("reflection is hidden", names.invoke(null, WALKER));
        Report.show("or shown", ((List<?>) names.invoke(null, StackWalker.getInstance(Option.SHOW_REFLECT_FRAMES))).contains("invoke"));
        Report.show("method handles are hidden", MethodHandles.lookup()
                .findStatic(StackWalking.class, "names", MethodType.methodType(List.class, StackWalker.class)).invoke(WALKER));
        Report.show("a lambda's class is shown on request", ((List<?>) at(0, () -> names(StackWalker.getInstance(Option.SHOW_HIDDEN_FRAMES)))).contains("get"));
        Report.thrownType("no class without the option", () -> StackWalker.getInstance().getCallerClass());
        Report.thrownType("a stream dies with its walk", () -> WALKER.walk(frames -> frames).count());
    }
}
