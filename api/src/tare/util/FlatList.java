package tare.util;

import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Consumer;
import java.util.function.Predicate;
import tare.lang.Any;
import tare.lang.Species;

/**
 * A list like {@code ArrayList} that holds primitives, boxes and values in its array, with no object for
 * each: {@code List<Point> path = FlatList.create(Point.class)}. Other elements are held as references, as
 * are all on another virtual machine.
 *
 * <p>It accepts null unless its element type is primitive, and refuses an element of another type with
 * {@code ClassCastException}. It is not synchronized, and its iterators and sublists fail fast.
 *
 * @param <E> the type of the elements
 */
public final class FlatList<@Any E> extends AbstractList<E> implements RandomAccess, Cloneable, Serializable {
    private static final long serialVersionUID = 1;
    private static final int FIRST_CAPACITY = 8, MAX_CAPACITY = Integer.MAX_VALUE - 8;

    private final Species<E> elementType;
    private transient E[] elements;
    private transient int size;

    private FlatList(Species<E> elementType, int capacity) {
        if (capacity < 0) throw new IllegalArgumentException("the capacity is negative: " + capacity);
        this.elementType = elementType;
        elements = elementType.newArray(capacity);
    }

    /** Returns an empty list of a class or a primitive type. */
    public static <E> FlatList<E> create(Class<E> elementType) {
        return create(elementType, 0);
    }

    /** Returns an empty list with room for some elements. */
    public static <E> FlatList<E> create(Class<E> elementType, int capacity) {
        return create(Species.of(elementType), capacity);
    }

    /** Returns an empty list of a species, such as that of a generic value class. */
    public static <E> FlatList<E> create(Species<E> elementType) {
        return create(elementType, 0);
    }

    /** Returns an empty list of a species, with room for some elements. */
    public static <E> FlatList<E> create(Species<E> elementType, int capacity) {
        return Species.<FlatList<E>>of(FlatList.class, elementType).newInstance(elementType, capacity);
    }

    /** Returns a list with the elements of a collection, in its order. */
    public static <E> FlatList<E> copyOf(Class<E> elementType, Collection<? extends E> source) {
        FlatList<E> list = create(elementType, source.size());
        list.addAll(source);
        return list;
    }

    /** Returns the type of the elements. */
    public Species<E> elementType() {
        return elementType;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public E get(int index) {
        return elements[Objects.checkIndex(index, size)];
    }

    @Override
    public E set(int index, E element) {
        E old = get(index);
        elements[index] = elementType.convert(element);
        return old;
    }

    @Override
    public boolean add(E element) {
        E admitted = elementType.convert(element);
        if (size == elements.length) ensureCapacity(size + 1);
        elements[size] = admitted;
        size++;
        modCount++;
        return true;
    }

    @Override
    public void add(int index, E element) {
        Objects.checkIndex(index, size + 1);
        E admitted = elementType.convert(element);
        open(index, 1);
        elements[index] = admitted;
    }

    @Override
    public boolean addAll(Collection<? extends E> source) {
        return addAll(size, source);
    }

    /** Adds all of the elements, or none if one is refused. */
    @Override
    public boolean addAll(int index, Collection<? extends E> source) {
        Objects.checkIndex(index, size + 1);
        FlatList<?> added;
        if (source != this && source instanceof FlatList<?> flat && flat.elementType == elementType) {
            added = flat;
        } else {
            FlatList<E> staged = create(elementType, source.size());
            for (E element : source) staged.add(element);
            added = staged;
        }
        open(index, added.size);
        System.arraycopy(added.elements, 0, elements, index, added.size);
        return added.size > 0;
    }

    /** Moves the elements from an index on up, to make room for some more. */
    private void open(int index, int count) {
        if (count > MAX_CAPACITY - size) throw new OutOfMemoryError("a FlatList holds at most " + MAX_CAPACITY + " elements");
        ensureCapacity(size + count);
        System.arraycopy(elements, index, elements, index + count, size - index);
        size += count;
        modCount++;
    }

    @Override
    public E remove(int index) {
        E old = get(index);
        removeRange(index, index + 1);
        return old;
    }

    @Override
    public boolean remove(Object element) {
        int index = indexOf(element);
        if (index >= 0) removeRange(index, index + 1);
        return index >= 0;
    }

    @Override
    protected void removeRange(int from, int to) {
        System.arraycopy(elements, to, elements, from, size - to);
        int end = size - (to - from);
        for (int i = end; i < size; i++) elements[i] = elementType.defaultValue(); // so that nothing stays reachable
        size = end;
        modCount++;
    }

    /** Takes linear time, and removes nothing if the filter throws. */
    @Override
    public boolean removeIf(Predicate<? super E> filter) {
        Objects.requireNonNull(filter);
        int expected = modCount;
        BitSet doomed = new BitSet();
        for (int i = 0; i < size; i++) {
            if (filter.test(elements[i])) doomed.set(i);
            checkUnchanged(expected);
        }
        if (doomed.isEmpty()) return false;
        int kept = doomed.nextSetBit(0);
        for (int i = kept; i < size; i++) {
            if (!doomed.get(i)) elements[kept++] = elements[i];
        }
        removeRange(kept, size);
        return true;
    }

    @Override
    public boolean removeAll(Collection<?> others) {
        return removeIf(others::contains);
    }

    @Override
    public boolean retainAll(Collection<?> others) {
        Objects.requireNonNull(others);
        return removeIf(element -> !others.contains(element));
    }

    @Override
    public boolean contains(Object element) {
        return indexOf(element) >= 0;
    }

    @Override
    public int indexOf(Object element) {
        for (int i = 0; i < size; i++) {
            if (element == null ? elements[i] == null : element.equals(elements[i])) return i;
        }
        return -1;
    }

    @Override
    public int lastIndexOf(Object element) {
        for (int i = size - 1; i >= 0; i--) {
            if (element == null ? elements[i] == null : element.equals(elements[i])) return i;
        }
        return -1;
    }

    @Override
    public void forEach(Consumer<? super E> action) {
        Objects.requireNonNull(action);
        int expected = modCount;
        for (int i = 0; i < size; i++) {
            action.accept(elements[i]);
            checkUnchanged(expected);
        }
    }

    /** Sorts references to the elements, since a comparison would otherwise copy two, and then stores them. */
    @Override
    @SuppressWarnings("unchecked")
    public void sort(Comparator<? super E> order) {
        int expected = modCount;
        E[] sorted = (E[]) toArray();
        Arrays.sort(sorted, order);
        checkUnchanged(expected);
        System.arraycopy(sorted, 0, elements, 0, size);
        modCount++;
    }

    @Override
    public Object[] toArray() {
        Object[] all = new Object[size];
        System.arraycopy(elements, 0, all, 0, size);
        return all;
    }

    /** Makes room for some elements in all. */
    public void ensureCapacity(int capacity) {
        if (capacity <= elements.length) return;
        long roomy = Math.max(FIRST_CAPACITY, elements.length + (long) elements.length / 2);
        resize((int) Math.max(capacity, Math.min(roomy, MAX_CAPACITY)));
    }

    /** Gives up the room that no element takes. */
    public void trimToSize() {
        if (size < elements.length) resize(size);
    }

    private void resize(int capacity) {
        E[] resized = elementType.newArray(capacity);
        System.arraycopy(elements, 0, resized, 0, size);
        elements = resized;
    }

    private void checkUnchanged(int expected) {
        if (modCount != expected) throw new ConcurrentModificationException();
    }

    /** Returns a list of the same type with the same elements. */
    @Override
    public FlatList<E> clone() {
        FlatList<E> twin = create(elementType, size);
        twin.addAll(this);
        return twin;
    }

    /** @serialData the number of elements, then each of them */
    private void writeObject(ObjectOutputStream out) throws IOException {
        int expected = modCount;
        out.defaultWriteObject();
        out.writeInt(size);
        for (int i = 0; i < size; i++) out.writeObject(elements[i]);
        checkUnchanged(expected);
    }

    /** Grows as it reads, so that a stream cannot claim more memory than it fills. */
    @SuppressWarnings("unchecked")
    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
        in.defaultReadObject();
        int count = in.readInt();
        if (elementType == null || count < 0) throw new InvalidObjectException("a FlatList has no element type, or a negative size");
        elements = elementType.newArray(0);
        for (int i = 0; i < count; i++) add((E) in.readObject());
    }
}
