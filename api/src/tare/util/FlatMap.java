package tare.util;

import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import tare.lang.Any;
import tare.lang.Species;

/**
 * A map like {@code HashMap} that holds primitives, boxes and values in its arrays, with no object for an
 * entry, a key or a value: {@code Map<Long, Point> places = FlatMap.create(Long.class, Point.class)}. Other
 * keys and values are held as references, as are all on another virtual machine.
 *
 * <p>It accepts null for a key or a value unless that type is primitive, and refuses one of another type
 * with {@code ClassCastException}. It has no order, even between maps with the same keys. It is not
 * synchronized, and its iterators fail fast.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class FlatMap<@Any K, @Any V> extends AbstractMap<K, V> implements Cloneable, Serializable {
    private static final long serialVersionUID = 1;

    private final Species<K> keyType;
    private final Species<V> valueType;

    /** The tags of the slots and the marks of their groups; see {@link Tags}. */
    private transient long[] tags;
    private transient byte[] marks;
    private transient K[] keys;
    private transient V[] values;
    /**
     * The slots of the keys that found no room within their probes, or null. Only many keys with one hash
     * code come to that, and a {@code HashMap} sorts those.
     */
    private transient HashMap<K, Integer> strays;
    /** It differs between maps, or filling one in the order of another would crowd a few groups at a time. */
    private transient long seed;
    /** {@code room} is how many more empty slots may be filled. */
    private transient int size, room, modCount;
    /** No slot below it is full, so that taking the first entry again and again is not quadratic. */
    private transient int lowest;
    /** The most entries that the table has held. */
    private transient int peak;

    private FlatMap(Species<K> keyType, Species<V> valueType, int expectedSize) {
        if (expectedSize < 0) throw new IllegalArgumentException("the expected size is negative: " + expectedSize);
        this.keyType = keyType;
        this.valueType = valueType;
        seed = Tags.newSeed();
        allocate(Tags.groupsFor(expectedSize));
    }

    /** Returns an empty map between classes or primitive types. */
    public static <K, V> FlatMap<K, V> create(Class<K> keyType, Class<V> valueType) {
        return create(keyType, valueType, 0);
    }

    /** Returns an empty map with room for some entries. */
    public static <K, V> FlatMap<K, V> create(Class<K> keyType, Class<V> valueType, int expectedSize) {
        return create(Species.of(keyType), Species.of(valueType), expectedSize);
    }

    /** Returns an empty map between species, such as those of generic value classes. */
    public static <K, V> FlatMap<K, V> create(Species<K> keyType, Species<V> valueType) {
        return create(keyType, valueType, 0);
    }

    /** Returns an empty map between species, with room for some entries. */
    public static <K, V> FlatMap<K, V> create(Species<K> keyType, Species<V> valueType, int expectedSize) {
        return Species.<FlatMap<K, V>>of(FlatMap.class, keyType, valueType).newInstance(keyType, valueType, expectedSize);
    }

    /** Returns a map with the entries of another. */
    public static <K, V> FlatMap<K, V> copyOf(Class<K> keyType, Class<V> valueType, Map<? extends K, ? extends V> source) {
        FlatMap<K, V> map = create(keyType, valueType, source.size());
        map.putAll(source);
        return map;
    }

    /** Returns the type of the keys. */
    public Species<K> keyType() {
        return keyType;
    }

    /** Returns the type of the values. */
    public Species<V> valueType() {
        return valueType;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public V get(Object key) {
        int slot = find(key, Tags.hash(key, seed));
        return slot < 0 ? null : values[slot];
    }

    @Override
    public V getOrDefault(Object key, V otherwise) {
        int slot = find(key, Tags.hash(key, seed));
        return slot < 0 ? otherwise : values[slot];
    }

    @Override
    public boolean containsKey(Object key) {
        return slotOf(key) >= 0;
    }

    @Override
    public boolean containsValue(Object value) {
        for (int slot = nextFull(lowest); slot >= 0; slot = nextFull(slot + 1)) {
            if (value == null ? values[slot] == null : value.equals(values[slot])) return true;
        }
        return false;
    }

    @Override
    public V put(K key, V value) {
        long hash = Tags.hash(key, seed);
        int slot = find(key, hash);
        V old = slot < 0 ? null : values[slot];
        store(slot, key, hash, value);
        return old;
    }

    @Override
    public V remove(Object key) {
        int slot = slotOf(key);
        if (slot < 0) return null;
        V old = values[slot];
        vacate(slot);
        return old;
    }

    @Override
    public V computeIfAbsent(K key, Function<? super K, ? extends V> function) {
        Objects.requireNonNull(function);
        long hash = Tags.hash(key, seed);
        int slot = find(key, hash), expected = modCount;
        V value = slot < 0 ? null : values[slot];
        if (value != null) return value;
        value = function.apply(key);
        checkUnchanged(expected);
        if (value != null) store(slot, key, hash, value);
        return value;
    }

    @Override
    public V computeIfPresent(K key, BiFunction<? super K, ? super V, ? extends V> function) {
        Objects.requireNonNull(function);
        return get(key) == null ? null : compute(key, function);
    }

    @Override
    public V compute(K key, BiFunction<? super K, ? super V, ? extends V> function) {
        Objects.requireNonNull(function);
        long hash = Tags.hash(key, seed);
        int slot = find(key, hash), expected = modCount;
        return settle(slot, key, hash, function.apply(key, slot < 0 ? null : values[slot]), expected);
    }

    @Override
    public V merge(K key, V value, BiFunction<? super V, ? super V, ? extends V> function) {
        Objects.requireNonNull(value);
        Objects.requireNonNull(function);
        long hash = Tags.hash(key, seed);
        int slot = find(key, hash), expected = modCount;
        V old = slot < 0 ? null : values[slot];
        return settle(slot, key, hash, old == null ? value : function.apply(old, value), expected);
    }

    /** Stores what a function has computed, or removes the key if that is null. */
    private V settle(int slot, K key, long hash, V value, int expected) {
        checkUnchanged(expected);
        if (value != null) store(slot, key, hash, value);
        else if (slot >= 0) vacate(slot);
        return value;
    }

    @Override
    public void forEach(BiConsumer<? super K, ? super V> action) {
        Objects.requireNonNull(action);
        int expected = modCount;
        for (int slot = nextFull(lowest); slot >= 0; slot = nextFull(slot + 1)) {
            action.accept(keys[slot], values[slot]);
            checkUnchanged(expected);
        }
    }

    /** Removes every entry, and gives up the room that they took. */
    @Override
    public void clear() {
        allocate(1);
        size = 0;
        modCount++;
    }

    /** Gives up the room that the entries do not need. */
    public void trimToSize() {
        rehash(Tags.groupsFor(size));
    }

    /** Returns a map of the same types with the same entries. */
    @Override
    public FlatMap<K, V> clone() {
        FlatMap<K, V> twin = create(keyType, valueType, size);
        twin.putAll(this);
        return twin;
    }

    private int slotOf(Object key) {
        return find(key, Tags.hash(key, seed));
    }

    /** Returns the slot of a key, or -1. */
    private int find(Object key, long hash) {
        long[] tags = this.tags;
        K[] keys = this.keys;
        int group = Tags.home(hash, tags.length);
        for (int probes = Tags.MAX_PROBES; ; group = Tags.next(group, hash, tags.length)) {
            for (long found = Tags.matching(tags[group], hash); found != 0; found &= found - 1) {
                int slot = Tags.first(group, found);
                if (key == null ? keys[slot] == null : key.equals(keys[slot])) return slot;
            }
            if (!Tags.wasPassed(marks[group], hash)) return -1;
            if (--probes == 0) return strays == null ? -1 : strays.getOrDefault(key, -1);
        }
    }

    /** Gives a key a value, given what {@link #find} has said of it. */
    private void store(int slot, K key, long hash, V value) {
        V admitted = valueType.convert(value);
        if (slot >= 0) {
            values[slot] = admitted;
            return;
        }
        K admittedKey = keyType.convert(key);
        if (room == 0 || isDrained()) rehash(Tags.groupsAfter(tags.length, size));
        insert(admittedKey, hash, admitted);
        peak = Math.max(peak, ++size);
        modCount++;
    }

    /** Tells whether a large table has lost most of its entries, so that iterators would mostly pass free slots. */
    private boolean isDrained() {
        return size < peak >>> 4 && peak > Math.max(tags.length, 256);
    }

    /** Fills a slot for a key that has none. There is room. */
    private void insert(K key, long hash, V value) {
        int slot = Tags.freeSlot(tags, marks, hash);
        boolean stray = slot < 0;
        if (stray) slot = Tags.anyFreeSlot(tags, seed + modCount + room);
        keys[slot] = key;
        values[slot] = value;
        if (stray) {
            if (strays == null) strays = new HashMap<>();
            strays.put(key, slot);
        }
        if (Tags.fill(tags, slot, hash)) room--;
        lowest = Math.min(lowest, slot);
    }

    private void vacate(int slot) {
        if (strays != null) strays.remove(keys[slot]);
        if (Tags.vacate(tags, marks, slot)) room++;
        keys[slot] = keyType.defaultValue(); // so that nothing stays reachable
        values[slot] = valueType.defaultValue();
        size--;
        modCount++;
    }

    private void allocate(int groups) {
        long[] newTags = new long[groups];
        byte[] newMarks = new byte[groups];
        K[] newKeys = keyType.newArray(groups * Tags.GROUP);
        values = valueType.newArray(groups * Tags.GROUP);
        keys = newKeys;
        tags = newTags;
        marks = newMarks;
        strays = null;
        peak = 0;
        room = groups * Tags.MOST_FULL;
        lowest = groups * Tags.GROUP;
    }

    /** Moves the entries to a new table. If a key's {@code hashCode} throws or memory runs out, the old one stays. */
    private void rehash(int groups) {
        long[] oldTags = tags;
        byte[] oldMarks = marks;
        K[] oldKeys = keys;
        V[] oldValues = values;
        HashMap<K, Integer> oldStrays = strays;
        int oldRoom = room;
        try {
            allocate(groups);
            for (int slot = Tags.nextFull(oldTags, 0); slot >= 0; slot = Tags.nextFull(oldTags, slot + 1)) {
                K key = oldKeys[slot];
                insert(key, Tags.hash(key, seed), oldValues[slot]);
            }
            modCount++;
        } catch (RuntimeException | Error e) {
            tags = oldTags;
            marks = oldMarks;
            keys = oldKeys;
            values = oldValues;
            strays = oldStrays;
            room = oldRoom;
            lowest = 0;
            throw e;
        }
    }

    private int nextFull(int slot) {
        return Tags.nextFull(tags, slot);
    }

    private void checkUnchanged(int expected) {
        if (modCount != expected) throw new ConcurrentModificationException();
    }

    private boolean removeSlot(int slot) {
        if (slot >= 0) vacate(slot);
        return slot >= 0;
    }

    @Override
    public Set<K> keySet() {
        return new AbstractSet<>() {
            @Override public int size() { return size; }
            @Override public void clear() { FlatMap.this.clear(); }
            @Override public boolean contains(Object key) { return containsKey(key); }
            @Override public boolean remove(Object key) { return removeSlot(slotOf(key)); }

            @Override
            public Iterator<K> iterator() {
                return new Cursor<>() {
                    @Override public K next() { return keys[advance()]; }
                };
            }
        };
    }

    @Override
    public Collection<V> values() {
        return new AbstractCollection<>() {
            @Override public int size() { return size; }
            @Override public void clear() { FlatMap.this.clear(); }
            @Override public boolean contains(Object value) { return containsValue(value); }

            @Override
            public Iterator<V> iterator() {
                return new Cursor<>() {
                    @Override public V next() { return values[advance()]; }
                };
            }
        };
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet() {
        return new AbstractSet<>() {
            @Override public int size() { return size; }
            @Override public void clear() { FlatMap.this.clear(); }
            @Override public boolean contains(Object entry) { return slotOfEntry(entry) >= 0; }
            @Override public boolean remove(Object entry) { return removeSlot(slotOfEntry(entry)); }

            @Override
            public Iterator<Map.Entry<K, V>> iterator() {
                return new Cursor<>() {
                    @Override public Map.Entry<K, V> next() { return new SlotEntry(advance()); }
                };
            }
        };
    }

    private int slotOfEntry(Object object) {
        if (!(object instanceof Map.Entry<?, ?> entry)) return -1;
        int slot = slotOf(entry.getKey());
        return slot >= 0 && Objects.equals(values[slot], entry.getValue()) ? slot : -1;
    }

    /** Walks the full slots. Removing an entry moves no other. */
    private abstract class Cursor<T> implements Iterator<T> {
        private int next = nextFull(lowest), last = -1, expected = modCount;

        Cursor() {
            if (next > lowest) lowest = next; // readers that race here all write the same number
        }

        @Override
        public boolean hasNext() {
            return next >= 0;
        }

        final int advance() {
            checkUnchanged(expected);
            if (next < 0) throw new NoSuchElementException();
            last = next;
            next = nextFull(last + 1);
            return last;
        }

        @Override
        public void remove() {
            if (last < 0) throw new IllegalStateException();
            checkUnchanged(expected);
            vacate(last);
            last = -1;
            expected = modCount;
        }
    }

    /** Follows its key from slot to slot, and keeps the last value that it saw once the key is removed. */
    private final class SlotEntry implements Map.Entry<K, V> {
        private final K key;
        private V value;
        private int slot, seen = modCount;

        SlotEntry(int slot) {
            this.slot = slot;
            key = keys[slot];
            value = values[slot];
        }

        @Override
        public K getKey() {
            return key;
        }

        @Override
        public V getValue() {
            if (seen != modCount && slot >= 0) {
                slot = slotOf(key);
                seen = modCount;
            }
            if (slot >= 0) value = values[slot];
            return value;
        }

        @Override
        public V setValue(V replacement) {
            V old = getValue(), admitted = valueType.convert(replacement);
            if (slot >= 0) values[slot] = admitted;
            value = admitted;
            return old;
        }

        @Override
        public boolean equals(Object object) {
            return object instanceof Map.Entry<?, ?> entry && Objects.equals(key, entry.getKey()) && Objects.equals(getValue(), entry.getValue());
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(key) ^ Objects.hashCode(getValue());
        }

        @Override
        public String toString() {
            return key + "=" + getValue();
        }
    }

    /** @serialData the number of entries, then each key and its value */
    private void writeObject(ObjectOutputStream out) throws IOException {
        int expected = modCount;
        out.defaultWriteObject();
        out.writeInt(size);
        for (int slot = nextFull(lowest); slot >= 0; slot = nextFull(slot + 1)) {
            out.writeObject(keys[slot]);
            out.writeObject(values[slot]);
            checkUnchanged(expected);
        }
    }

    /** Grows as it reads, so that a stream cannot claim more memory than it fills. */
    @SuppressWarnings("unchecked")
    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
        in.defaultReadObject();
        int count = in.readInt();
        if (keyType == null || valueType == null || count < 0) throw new InvalidObjectException("a FlatMap lacks a type, or has a negative size");
        seed = Tags.newSeed();
        allocate(1);
        for (int i = 0; i < count; i++) put((K) in.readObject(), (V) in.readObject());
    }
}
