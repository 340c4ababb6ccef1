package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;

/**
 * Finds the lowest run of free memory of a given length, in logarithmic time. It is a complete binary tree over the
 * pages of a bitmap, stored as a binary heap is. Each node holds the lengths of three free runs in its range: the one
 * at its start, the one at its end, and the longest. Neighbouring holes therefore merge without any work.
 */
public final class HoleIndex {
    public static final int PAGE = 8192;

    private final Bitmap used;
    private final int firstLeaf;
    private final int[] leading;
    private final int[] trailing;
    private final int[] longest;

    /** Creates an index that knows of no hole until it is updated. */
    public HoleIndex(Bitmap used, int capacity) {
        this.used = used;
        firstLeaf = Integer.highestOneBit(2 * (capacity / PAGE) - 1);
        leading = new int[2 * firstLeaf];
        trailing = new int[2 * firstLeaf];
        longest = new int[2 * firstLeaf];
    }

    /** Returns the start of the lowest hole of at least {@code length} bytes, or {@link Arena#NO_ROOM}. */
    public int find(int length) {
        if (longest[1] < length) {
            return Arena.NO_ROOM;
        }
        int node = 1;
        int start = 0;
        for (int half = firstLeaf / 2 * PAGE; node < firstLeaf; half /= 2) {
            int left = 2 * node;
            if (longest[left] >= length) {
                node = left;
            } else if (trailing[left] + leading[left + 1] >= length) {
                return start + half - trailing[left];
            } else {
                node = left + 1;
                start += half;
            }
        }
        return scan(start, start + PAGE, length);
    }

    /** Finds a hole within a range by reading the bitmap itself. */
    public int scan(int from, int to, int length) {
        int hole = used.nextClear(from, to);
        while (length <= to - hole) {
            int end = used.nextSet(hole, hole + length);
            if (end - hole == length) {
                return hole;
            }
            hole = used.nextClear(end, to);
        }
        return Arena.NO_ROOM;
    }

    /** Takes note of changes to a range of the bitmap, which must not be empty. */
    public void update(int from, int to) {
        int low = firstLeaf + from / PAGE;
        int high = firstLeaf + (to - 1) / PAGE;
        for (int leaf = low; leaf <= high; leaf++) {
            measure(leaf);
        }
        for (int childSpan = PAGE; low > 1; childSpan *= 2) {
            low /= 2;
            high /= 2;
            for (int node = low; node <= high; node++) {
                combine(node, childSpan);
            }
        }
    }

    private void measure(int leaf) {
        int start = (leaf - firstLeaf) * PAGE;
        int end = start + PAGE;
        int holeEnd = used.nextSet(start, end);
        int length = holeEnd - start;
        leading[leaf] = length;
        longest[leaf] = length;
        while (holeEnd < end) {
            int hole = used.nextClear(holeEnd, end);
            holeEnd = used.nextSet(hole, end);
            length = holeEnd - hole;
            longest[leaf] = Math.max(longest[leaf], length);
        }
        trailing[leaf] = length;
    }

    private void combine(int node, int childSpan) {
        int left = 2 * node;
        int right = left + 1;
        leading[node] = leading[left] == childSpan ? childSpan + leading[right] : leading[left];
        trailing[node] = trailing[right] == childSpan ? childSpan + trailing[left] : trailing[right];
        longest[node] = Math.max(trailing[left] + leading[right], Math.max(longest[left], longest[right]));
    }
}
