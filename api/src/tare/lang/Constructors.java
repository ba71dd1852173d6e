package tare.lang;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Chooses among the constructors of a species by the classes of their arguments, as javac would by their types. */
final class Constructors {
    private static final List<Class<?>> WIDENING = List.of(byte.class, short.class, int.class, long.class, float.class, double.class);

    private final Species<?> species;
    private final Candidate[] candidates;

    Constructors(Species<?> species) {
        this.species = species;
        List<Candidate> found = new ArrayList<>();
        for (Constructor<?> constructor : species.type().getDeclaredConstructors()) {
            if (!constructor.isSynthetic()) found.add(new Candidate(constructor.getParameterTypes()));
        }
        candidates = found.toArray(new Candidate[0]);
    }

    /** Returns the ordinary handle of a constructor. */
    static MethodHandle find(Class<?> type, MethodType parameters) {
        try {
            Constructor<?> constructor = type.getDeclaredConstructor(parameters.parameterArray());
            constructor.trySetAccessible();
            return MethodHandles.publicLookup().unreflectConstructor(constructor).asFixedArity();
        } catch (NoSuchMethodException e) {
            throw new IllegalArgumentException(type.getName() + " has no constructor " + parameters, e);
        } catch (IllegalAccessException e) {
            throw new IllegalArgumentException("make the constructor of " + type.getName() + " public, or open its package", e);
        }
    }

    Object call(Object[] arguments) {
        MethodHandle spreader = choose(arguments).spreader();
        try {
            return spreader.invokeExact(arguments);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new UndeclaredThrowableException(e);
        }
    }

    private Candidate choose(Object[] arguments) {
        Candidate best = null;
        int count = 0;
        for (Candidate candidate : candidates) {
            if (!candidate.accepts(arguments)) continue;
            if (count++ == 0 || candidate.isAsSpecificAs(best)) best = candidate;
        }
        if (best == null) throw refusal("no constructor", arguments);
        for (int i = 0; count > 1 && i < candidates.length; i++) {
            if (candidates[i].accepts(arguments) && !best.isAsSpecificAs(candidates[i])) throw refusal("more than one constructor", arguments);
        }
        return best;
    }

    private IllegalArgumentException refusal(String what, Object[] arguments) {
        StringJoiner classes = new StringJoiner(", ", "(", ")");
        for (Object argument : arguments) classes.add(argument == null ? "null" : argument.getClass().getTypeName());
        return new IllegalArgumentException(species + " has " + what + " for " + classes);
    }

    private static boolean widens(Class<?> from, Class<?> to) {
        if (from == char.class) return to == char.class || WIDENING.indexOf(to) >= WIDENING.indexOf(int.class);
        return from == to || WIDENING.contains(from) && WIDENING.indexOf(from) < WIDENING.indexOf(to);
    }

    private final class Candidate {
        private final Class<?>[] types, boxed;
        private volatile MethodHandle spreader;

        Candidate(Class<?>[] types) {
            this.types = types;
            boxed = MethodType.methodType(void.class, types).wrap().parameterArray();
        }

        boolean accepts(Object[] arguments) {
            if (arguments.length != types.length) return false;
            for (int i = 0; i < types.length; i++) {
                Object argument = arguments[i];
                if (boxed[i].isInstance(argument)) continue;
                boolean primitive = boxed[i] != types[i];
                if (argument == null ? primitive : !primitive || !widens(MethodType.methodType(argument.getClass()).unwrap().returnType(), types[i])) {
                    return false;
                }
            }
            return true;
        }

        /** A primitive type counts as more specific than its box, since the argument was most likely written as one. */
        boolean isAsSpecificAs(Candidate other) {
            for (int i = 0; i < types.length; i++) {
                Class<?> mine = types[i], theirs = other.types[i];
                if (theirs.isPrimitive() ? !widens(mine, theirs) : !mine.isPrimitive() && !theirs.isAssignableFrom(mine)) return false;
            }
            return true;
        }

        MethodHandle spreader() {
            MethodHandle handle = spreader;
            if (handle == null) {
                handle = species.constructor(types);
                spreader = handle = handle.asType(handle.type().generic()).asSpreader(Object[].class, types.length);
            }
            return handle;
        }
    }
}
