package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.NativeMemory;
import dev.quiesce.gc.support.memory.Words;

/**
 * Finds the lowest run of free memory of a given length, in logarithmic time. It is a complete binary tree over the
 * pages of a bitmap, stored as a binary heap is. Each node holds the lengths of three free runs in its range: the one
 * at its start, the one at its end, and the longest. Neighbouring holes therefore merge without any work.
 */
public final class HoleIndex {
    public static final int PAGE = 8192;

    // The words of a node.
    private static final int LEADING = 0;
    private static final int TRAILING = 1;
    private static final int LONGEST = 2;
    private static final int NODE_WORDS = 3;

    private final Bitmap used;
    private final long firstLeaf;
    private final Words nodes;

    /** Creates an index that knows of no hole until it is extended. */
    HoleIndex(NativeMemory memory, Bitmap used, long capacity) {
        this.used = used;
        firstLeaf = Long.highestOneBit(2 * (capacity / PAGE) - 1);
        nodes = new Words(memory, 2 * firstLeaf * NODE_WORDS);
        nodes.take(0, 2 * NODE_WORDS);
    }

    /** Adds a range of whole pages, or throws {@link NativeMemory.Refused} and adds none. */
    void extend(long from, long to) {
        long low = firstLeaf + from / PAGE;
        for (long high = firstLeaf + (to - 1) / PAGE; high > 1; high /= 2) {
            nodes.take((low & -2) * NODE_WORDS, ((high | 1) + 1) * NODE_WORDS); // With both siblings.
            low /= 2;
        }
        update(from, to);
    }

    /** Returns the start of the lowest hole of at least {@code length} bytes, or {@link Arena#NO_ROOM}. */
    long find(long length) {
        if (get(1, LONGEST) < length) {
            return Arena.NO_ROOM;
        }
        long node = 1;
        long start = 0;
        for (long half = firstLeaf / 2 * PAGE; node < firstLeaf; half /= 2) {
            long left = 2 * node;
            if (get(left, LONGEST) >= length) {
                node = left;
            } else if (get(left, TRAILING) + get(left + 1, LEADING) >= length) {
                return start + half - get(left, TRAILING);
            } else {
                node = left + 1;
                start += half;
            }
        }
        return scan(start, start + PAGE, length);
    }

    /** Finds a hole within a range by reading the bitmap itself. */
    long scan(long from, long to, long length) {
        long hole = used.nextClear(from, to);
        while (length <= to - hole) {
            long end = used.nextSet(hole, hole + length);
            if (end - hole == length) {
                return hole;
            }
            hole = used.nextClear(end, to);
        }
        return Arena.NO_ROOM;
    }

    /** Takes note of changes to a range of the bitmap, which must not be empty. */
    void update(long from, long to) {
        long low = firstLeaf + from / PAGE;
        long high = firstLeaf + (to - 1) / PAGE;
        for (long leaf = low; leaf <= high; leaf++) {
            measure(leaf);
        }
        for (long childSpan = PAGE; low > 1; childSpan *= 2) {
            low /= 2;
            high /= 2;
            for (long node = low; node <= high; node++) {
                combine(node, childSpan);
            }
        }
    }

    private void measure(long leaf) {
        long start = (leaf - firstLeaf) * PAGE;
        long end = start + PAGE;
        long holeEnd = used.nextSet(start, end);
        long leading = holeEnd - start;
        long length = leading;
        long longest = leading;
        while (holeEnd < end) {
            long hole = used.nextClear(holeEnd, end);
            holeEnd = used.nextSet(hole, end);
            length = holeEnd - hole;
            longest = Math.max(longest, length);
        }
        set(leaf, leading, length, longest);
    }

    private void combine(long node, long childSpan) {
        long left = 2 * node;
        long right = left + 1;
        long leftLeading = get(left, LEADING);
        long leftTrailing = get(left, TRAILING);
        long rightLeading = get(right, LEADING);
        long rightTrailing = get(right, TRAILING);
        set(
                node,
                leftLeading == childSpan ? childSpan + rightLeading : leftLeading,
                rightTrailing == childSpan ? childSpan + leftTrailing : rightTrailing,
                Math.max(leftTrailing + rightLeading, Math.max(get(left, LONGEST), get(right, LONGEST))));
    }

    private long get(long node, int word) {
        return nodes.get(node * NODE_WORDS + word);
    }

    private void set(long node, long leading, long trailing, long longest) {
        nodes.set(node * NODE_WORDS + LEADING, leading);
        nodes.set(node * NODE_WORDS + TRAILING, trailing);
        nodes.set(node * NODE_WORDS + LONGEST, longest);
    }
}
