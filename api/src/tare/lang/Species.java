package tare.lang;

import java.io.InvalidObjectException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A type as fields and arrays hold it: a primitive type, a class, or a generic class with its type
 * arguments. All species of a class share its code, its statics and its {@code Class}, and each has a
 * layout of its own.
 *
 * <pre>{@code
 * class Cell<@Any T> { T value; Cell(T value) { this.value = value; } }
 *
 * Species<Cell<Long>> longCell = Species.of(Cell.class, long.class);
 * Cell<Long> cell = longCell.newInstance(42L);   // holds eight bytes, and no reference
 * }</pre>
 *
 * A primitive type argument refuses null and starts as zero. Its box is just as flat, and accepts null.
 * There is one object for each species, so {@code ==} compares them. On another virtual machine
 * instances and arrays are ordinary ones.
 *
 * @param <T> the type of the instances
 */
public final class Species<T> implements Serializable {
    private static final long serialVersionUID = 1;

    /** How deep type arguments may be nested. */
    public static final int MAX_DEPTH = 64;

    private static final Species<?>[] NONE = {};

    private static final ClassValue<Species<?>> PLAIN = new ClassValue<>() {
        @Override
        protected Species<?> computeValue(Class<?> type) {
            return new Species<>(type, NONE);
        }
    };

    private final Class<?> type;
    private final Species<?>[] arguments;

    /** The class of the instances. On Tare that of an instantiation is a hidden one. */
    private final transient Class<?> exact;
    /** What a container of this species holds: only values are told apart by their species. */
    private final transient Class<?> held;
    private final transient T zero;
    private final transient int depth;
    /** Of the classes that this names, the one whose loader is likely to go first. */
    private final transient Class<?> anchor;
    /** The instantiations whose anchor is {@code type}, so that they keep no other loader alive. */
    private final transient ConcurrentHashMap<List<Object>, Species<?>> anchored = new ConcurrentHashMap<>();
    private transient volatile Constructors constructors;
    private transient volatile Species<?>[] bounds;

    @SuppressWarnings("unchecked")
    private Species(Class<?> type, Species<?>[] arguments) {
        this.type = type;
        this.arguments = arguments;
        zero = type.isPrimitive() ? (T) Array.get(Array.newInstance(type, 1), 0) : null;
        anchor = anchorOf(type, arguments);
        int deepest = -1;
        Class<?>[] classes = new Class<?>[arguments.length];
        for (int i = 0; i < classes.length; i++) {
            classes[i] = arguments[i].element();
            deepest = Math.max(deepest, arguments[i].depth);
        }
        depth = deepest + 1;
        if (depth > MAX_DEPTH) throw new IllegalArgumentException("type arguments are nested more than " + MAX_DEPTH + " deep");
        Class<?> boxed = zero == null ? type : zero.getClass();
        exact = Values.ON_TARE && depth > 0 ? define(type, classes, this) : boxed;
        held = Values.isValueClass(type) ? exact : boxed;
    }

    /** Returns the species of a primitive type, or of a class whose type parameters, if it has any, are erased. */
    @SuppressWarnings("unchecked")
    public static <T> Species<T> of(Class<T> type) {
        if (type == void.class) throw new IllegalArgumentException("void has no values");
        return (Species<T>) PLAIN.get(type);
    }

    /** The same as {@link #of(Class, Species...)}, for arguments that have none of their own. */
    public static <T> Species<T> of(Class<? super T> generic, Class<?>... arguments) {
        Species<?>[] species = new Species<?>[arguments.length];
        for (int i = 0; i < species.length; i++) species[i] = of(arguments[i]);
        return of(generic, species);
    }

    /**
     * Returns an instantiation of a class, and initializes the class. There is an argument for each type
     * parameter. Those that are not marked {@link Any} stay erased.
     *
     * @throws IllegalArgumentException if the class marks no parameter, or the arguments do not fit the parameters
     */
    @SuppressWarnings("unchecked")
    public static <T> Species<T> of(Class<? super T> generic, Species<?>... arguments) {
        Species<?>[] given = arguments.clone();
        var known = PLAIN.get(anchorOf(generic, given)).anchored;
        List<Object> key = new ArrayList<>(Arrays.asList(given));
        key.add(generic);
        Species<?> species = known.get(key);
        if (species == null) { // not computeIfAbsent: the initializer of the class may ask for species too
            Species<?>[] checked = checked(generic, given);
            Species<?> made = Arrays.equals(checked, given) ? new Species<>(generic, checked) : of(generic, checked);
            species = Objects.requireNonNullElse(known.putIfAbsent(key, made), made);
        }
        return (Species<T>) species;
    }

    /** Returns the species that made an object. For one made by {@code new}, and on another virtual machine, it is erased. */
    @SuppressWarnings("unchecked")
    public static <T> Species<T> ofInstance(T instance) {
        Class<?> type = instance.getClass();
        Species<?> species = Values.ON_TARE ? speciesOf(instance) : null;
        return (Species<T>) (species != null ? species : of(type));
    }

    /**
     * Returns what a type parameter of {@code generic} stands for in an object, which may be of a subclass.
     * This is how generic code makes its arrays: {@code Species.<T>argumentOf(this, Stack.class, 0).newArray(8)}.
     */
    public static <A> Species<A> argumentOf(Object instance, Class<?> generic, int index) {
        Species<?> species = ofInstance(generic.cast(instance));
        if (generic.isInterface()) throw new IllegalArgumentException(generic.getName() + " is an interface, and only a class has species");
        Species<A> passed = species.passedTo(generic, index);
        return passed != null ? passed : of(generic).argument(index);
    }

    /** Returns the argument that reaches a marked parameter of a superclass through marked ones alone, or null. */
    private <A> Species<A> passedTo(Class<?> generic, int index) {
        if (generic == type) return argument(index);
        Class<?> below = type;
        while (below.getSuperclass() != generic) below = below.getSuperclass();
        if (depth == 0 || !marks(generic, index) || !(below.getGenericSuperclass() instanceof ParameterizedType supertype)) return null;
        int number = Arrays.asList(below.getTypeParameters()).indexOf(supertype.getActualTypeArguments()[index]);
        return number >= 0 && marks(below, number) ? passedTo(below, number) : null;
    }

    /** Returns the primitive type or the class. */
    public Class<?> type() {
        return type;
    }

    /** Returns a type argument. That of an erased parameter is its bound. */
    @SuppressWarnings("unchecked")
    public <A> Species<A> argument(int index) {
        return (Species<A>) (depth > 0 ? arguments : bounds())[index];
    }

    /** Returns what a new field or element of this species holds: zero for a primitive type, else null. */
    public T defaultValue() {
        return zero;
    }

    /** Tells whether an object is of this species. Another virtual machine knows only its class. */
    public boolean isInstance(Object object) {
        return exact.isInstance(object);
    }

    /**
     * Returns an object as a field or an array of this species can hold it. That is the object itself,
     * unless it is a value of the same class and another species, which is copied.
     *
     * @throws ClassCastException if it is of another class
     * @throws NullPointerException if it is null and this is a primitive type
     */
    @SuppressWarnings("unchecked")
    public T convert(Object object) {
        return (T) (held.isInstance(object) ? object : convertOther(object));
    }

    private Object convertOther(Object object) {
        if (object == null && zero != null) throw new NullPointerException("null is no " + this + "; " + held.getName() + " accepts it");
        if (object == null) return null;
        if (!type.isInstance(object)) throw new ClassCastException(object.getClass().getTypeName() + " is no " + this);
        return copyAs(exact, object);
    }

    /** Returns an array of {@link #defaultValue}s, which is flat for a primitive type, a box or a value class. */
    @SuppressWarnings("unchecked")
    public T[] newArray(int length) {
        T[] array = (T[]) (Values.ON_TARE ? tightArray(element(), length) : Array.newInstance(held, length));
        if (zero != null && !Values.isFlat(array)) Arrays.fill(array, zero);
        return array;
    }

    /**
     * Makes an instance with the most specific constructor that accepts the arguments, whatever its access.
     * A checked exception that it throws comes wrapped in an {@code UndeclaredThrowableException}.
     *
     * @throws IllegalArgumentException if there is no one such constructor, or the class is abstract
     */
    @SuppressWarnings("unchecked")
    public T newInstance(Object... arguments) {
        Constructors all = constructors;
        if (all == null) constructors = all = new Constructors(this);
        return (T) all.call(arguments);
    }

    /**
     * Returns a handle that makes instances with the constructor that has these erased parameter types.
     * Kept in a static final field, it compiles to the same code as {@code new}.
     *
     * @throws IllegalArgumentException if there is no such constructor, or the class is abstract
     */
    public MethodHandle constructor(Class<?>... parameterTypes) {
        if (Modifier.isAbstract(type.getModifiers())) throw new IllegalArgumentException(this + " is not a concrete class");
        MethodHandle handle = Constructors.find(type, MethodType.methodType(void.class, parameterTypes));
        return exact == type ? handle : allocating(handle, exact);
    }

    /** Tells whether instances hold a field, which may be inherited, flat. */
    public boolean isFlat(String field) {
        for (Class<?> holder = type; holder != null; holder = holder.getSuperclass()) {
            for (Field declared : holder.getDeclaredFields()) {
                if (declared.getName().equals(field)) return Values.ON_TARE && isFlatField(exact, declared);
            }
        }
        throw new IllegalArgumentException(this + " has no field " + field);
    }

    /** Returns the bytes of an instance's fields, without header, lock or padding, or -1 on another virtual machine. */
    public int payloadSize() {
        return Values.ON_TARE ? payloadOf(exact) : -1;
    }

    /** Describes an instance in the words of {@code -XX:+PrintFieldLayout}. */
    public String layout() {
        return Values.ON_TARE ? describe(exact) : "Layout of " + this + ": unknown, as this virtual machine is not Tare\n";
    }

    /** Returns a name such as {@code Cell<long>}. */
    @Override
    public String toString() {
        StringJoiner list = new StringJoiner(", ", "<", ">").setEmptyValue("");
        for (Species<?> argument : arguments) list.add(argument.toString());
        return type.getTypeName().concat(list.toString());
    }

    /** Returns what stands for this species as a type argument or an array's component. */
    private Class<?> element() {
        return zero != null ? type : held;
    }

    private Species<?>[] bounds() {
        Species<?>[] all = bounds;
        if (all == null) {
            TypeVariable<?>[] parameters = type.getTypeParameters();
            all = new Species<?>[parameters.length];
            for (int i = 0; i < all.length; i++) all[i] = of(erasure(parameters[i]));
            bounds = all;
        }
        return all;
    }

    /** Returns the arguments, with bounds in the place of those that stay erased. */
    private static Species<?>[] checked(Class<?> generic, Species<?>[] arguments) {
        TypeVariable<?>[] parameters = generic.getTypeParameters();
        String name = generic.getTypeName();
        if (generic.isInterface()) throw new IllegalArgumentException(name + " is an interface, and only a class has species");
        if (parameters.length != arguments.length) {
            throw new IllegalArgumentException(name + " takes " + parameters.length + " type arguments, not " + arguments.length);
        }
        Species<?>[] checked = arguments.clone();
        boolean marksAny = false;
        for (int i = 0; i < parameters.length; i++) {
            Species<?> argument = arguments[i];
            for (Type bound : parameters[i].getBounds()) {
                if (!erasure(bound).isAssignableFrom(argument.held)) {
                    throw new IllegalArgumentException(argument + " is not within the bound " + bound.getTypeName() + " of " + parameters[i] + " in " + name);
                }
            }
            if (marks(generic, i)) marksAny = true;
            else if (argument.zero == null) checked[i] = of(generic).argument(i);
            else throw new IllegalArgumentException(parameters[i] + " in " + name + " cannot be " + argument + " unless it is marked @Any");
        }
        if (!marksAny) throw new IllegalArgumentException(name + " marks no type parameter with @Any");
        initialize(generic);
        return checked;
    }

    private static void initialize(Class<?> type) {
        try {
            if (!type.isHidden()) Class.forName(type.getName(), true, type.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException("the loader of " + type.getName() + " does not find it", e);
        }
    }

    private static boolean marks(Class<?> generic, int index) {
        return Values.ON_TARE ? isMarked(generic, index) : generic.getTypeParameters()[index].isAnnotationPresent(Any.class);
    }

    private static Class<?> erasure(Type type) {
        if (type instanceof ParameterizedType parameterized) return (Class<?>) parameterized.getRawType();
        if (type instanceof GenericArrayType array) return erasure(array.getGenericComponentType()).arrayType();
        return type instanceof TypeVariable<?> variable ? erasure(variable.getBounds()[0]) : (Class<?>) type;
    }

    private static Class<?> anchorOf(Class<?> generic, Species<?>[] arguments) {
        Class<?> anchor = Objects.requireNonNull(generic, "the class is null");
        for (Species<?> argument : arguments) {
            Class<?> other = Objects.requireNonNull(argument, "a type argument is null").anchor;
            if (other.isHidden() || generations(other) > generations(anchor)) anchor = other;
        }
        return anchor;
    }

    private static int generations(Class<?> type) {
        int count = 0;
        for (ClassLoader loader = type.getClassLoader(); loader != null; loader = loader.getParent()) count++;
        return count;
    }

    private Object readResolve() throws InvalidObjectException {
        try {
            return arguments.length == 0 ? of(type) : of(type, arguments);
        } catch (IllegalArgumentException | NullPointerException e) {
            throw (InvalidObjectException) new InvalidObjectException("no such species: " + e.getMessage()).initCause(e);
        }
    }

    private static native Class<?> define(Class<?> generic, Class<?>[] arguments, Species<?> species);

    private static native boolean isMarked(Class<?> generic, int index);

    private static native Species<?> speciesOf(Object instance);

    private static native Object[] tightArray(Class<?> element, int length);

    private static native MethodHandle allocating(MethodHandle constructor, Class<?> species);

    private static native Object copyAs(Class<?> species, Object value);

    private static native String describe(Class<?> species);

    private static native int payloadOf(Class<?> species);

    private static native boolean isFlatField(Class<?> species, Field field);
}
