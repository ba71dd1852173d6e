package tare.util;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The part of {@link FlatMap} that does not depend on its types. Each slot has a tag of one byte: empty,
 * vacated, or the top bit and seven bits of its key's hash. A group of eight tags is a {@code long}, which
 * is searched at once, so a lookup seldom reads a key other than the one it wants.
 *
 * <p>A key lies in the first of its groups that had a free slot. On each group that it passes it leaves one
 * of eight marks, chosen by its hash, so a search can stop at a group without that mark. Marks stay until the
 * table is rebuilt. A slot that is vacated in a marked group therefore still counts as used, or they would pile up.
 *
 * <p>The number of groups is prime, or one, rather than a power of two, which lets a table grow by less than double.
 */
final class Tags {
    static final int GROUP = 8;
    /** How many slots of a group are full or vacated, on average, when the table is rebuilt. */
    static final int MOST_FULL = 7;
    /** Keys with unrelated hashes need more groups than this less than once in a million. */
    static final int MAX_PROBES = 32;

    private static final long EMPTY = 0, VACATED = 1, FULL = 0x80;
    private static final long LOW_BITS = 0x0101010101010101L, HIGH_BITS = LOW_BITS * FULL;
    private static final long GOLDEN = 0x9e3779b97f4a7c15L;
    /** The largest prime for which the slots fit an array. */
    private static final int MAX_GROUPS = 268_435_399;
    /** A table with fewer groups doubles, and a larger one grows by a quarter. */
    private static final int SMALL = 512;

    private static final AtomicLong SEEDS = new AtomicLong();

    private Tags() {}

    static long newSeed() {
        return mix(SEEDS.addAndGet(GOLDEN));
    }

    /** All bits of a Long or a Double count, since their hash codes collide for keys as plain as two packed ints. */
    static long hash(Object key, long seed) {
        if (key instanceof Long number) return mix(number ^ seed);
        if (key instanceof Double number) return mix(Double.doubleToLongBits(number) ^ seed);
        return mix(key == null ? seed : key.hashCode() ^ seed);
    }

    private static long mix(long bits) {
        long spread = bits * GOLDEN;
        return (spread ^ spread >>> 32) * GOLDEN;
    }

    /** Scales the top half of a hash to a group. Order is kept, so rebuilding a table writes from front to back. */
    static int home(long hash, int groups) {
        return (int) ((hash >>> 32) * groups >>> 32);
    }

    /** Returns the group to try after one. The step depends on the key, so that crowds do not merge. */
    static int next(int group, long hash, int groups) {
        int next = group + 1 + home(hash << 32, groups - 1);
        return next >= groups ? next - groups : next;
    }

    private static long sevenBits(long hash) {
        return (int) hash >>> 25;
    }

    /** Returns the top bits of the tags that match a hash, and now and then of another full one. */
    static long matching(long word, long hash) {
        long differences = word ^ sevenBits(hash) * LOW_BITS; // a match leaves only FULL, which taking one off clears
        return differences & ~(differences - LOW_BITS) & HIGH_BITS;
    }

    /** Tells whether a key with this hash may lie beyond a group that has some marks. */
    static boolean wasPassed(byte marks, long hash) {
        return ((marks & 0xff) * (int) LOW_BITS >>> hash & 1) != 0; // the byte is repeated, so the count needs no mask
    }

    /** Returns the slot for the lowest of some top bits of a group's tags. */
    static int first(int group, long bits) {
        return group * GROUP + (Long.numberOfTrailingZeros(bits) >>> 3);
    }

    /** Returns the slot where a new key belongs, or -1 if its groups are all full, and marks those that it passes. */
    static int freeSlot(long[] tags, byte[] marks, long hash) {
        int group = home(hash, tags.length);
        for (int probes = 0; probes < MAX_PROBES; probes++, group = next(group, hash, tags.length)) {
            long free = ~tags[group] & HIGH_BITS;
            if (free != 0) return first(group, free);
            marks[group] |= (byte) (1 << (hash & 7));
        }
        return -1;
    }

    /** Returns a free slot anywhere. Different salts give different places to look. */
    static int anyFreeSlot(long[] tags, long salt) {
        while (true) {
            int group = home(mix(salt += GOLDEN), tags.length);
            long free = ~tags[group] & HIGH_BITS;
            if (free != 0) return first(group, free);
        }
    }

    /** Tags a free slot as full, and tells whether it was empty. */
    static boolean fill(long[] tags, int slot, long hash) {
        return replace(tags, slot, FULL | sevenBits(hash)) == EMPTY;
    }

    /** Tags a full slot as free, and tells whether it is empty now. */
    static boolean vacate(long[] tags, byte[] marks, int slot) {
        boolean unmarked = marks[slot >>> 3] == 0;
        replace(tags, slot, unmarked ? EMPTY : VACATED);
        return unmarked;
    }

    private static long replace(long[] tags, int slot, long tag) {
        int shift = (slot & 7) * Byte.SIZE;
        long word = tags[slot >>> 3], old = word >>> shift & 0xff;
        tags[slot >>> 3] = word ^ (old ^ tag) << shift;
        return old;
    }

    /** Returns the first full slot from one on, or -1. */
    static int nextFull(long[] tags, int slot) {
        long wanted = HIGH_BITS << (slot & 7) * Byte.SIZE;
        for (int group = slot >>> 3; group < tags.length; group++, wanted = HIGH_BITS) {
            long full = tags[group] & wanted;
            if (full != 0) return first(group, full);
        }
        return -1;
    }

    /** Returns the least number of groups that has room for some keys. */
    static int groupsFor(long keys) {
        long groups = (keys + MOST_FULL - 1) / MOST_FULL;
        if (groups > MAX_GROUPS) throw new OutOfMemoryError("a FlatMap holds at most " + MAX_GROUPS * MOST_FULL + " entries");
        int prime = (int) Math.max(groups, 1);
        while (!hasNoFactor(prime)) prime++;
        return prime;
    }

    /** Returns the number of groups for a table that has run out of empty slots. It shrinks if many were vacated. */
    static int groupsAfter(int groups, int size) {
        long wanted = size + 1L + (groups < SMALL ? size : size / 4);
        return groupsFor(Math.max(size + 1L, Math.min(wanted, (long) MAX_GROUPS * MOST_FULL)));
    }

    private static boolean hasNoFactor(int number) {
        for (int factor = 2; factor * factor <= number; factor++) {
            if (number % factor == 0) return false;
        }
        return true;
    }
}
