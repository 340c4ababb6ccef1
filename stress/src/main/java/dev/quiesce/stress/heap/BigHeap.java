package dev.quiesce.stress.heap;

import dev.quiesce.gc.Context;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.HeapOptions;
import dev.quiesce.gc.StackRoot;
import java.util.Locale;
import java.util.SplittableRandom;

/**
 * Fills a heap of 5 GiB through compressed slots, frees every other object, and asks for one that only a compaction
 * can make room for. {@code stress/run full} starts it with a small Java heap.
 */
public final class BigHeap {
    private static final long CAPACITY = 5L << 30;
    private static final long NURSERY = 4 << 20;
    private static final long LARGEST_OBJECT = (2L << 30) - 8192;

    /** Half of the records are small enough for the nursery, and half start in the old space. */
    private static final int MOST_PADDING = 64 << 10;

    private static final int TABLE_SLOTS = (int) (3 * CAPACITY / MOST_PADDING);

    private final Context context;
    private final StackRoot table;
    private int records;

    private BigHeap(Context context, StackRoot table) {
        this.context = context;
        this.table = table;
    }

    /** Takes a seed. Throws if anything is wrong, and otherwise ends with the summary line of a passed check. */
    public static void main(String[] args) {
        long start = System.nanoTime();
        Heap heap = Heap.create(Records::new, HeapOptions.defaults().withCapacity(CAPACITY));
        try (heap;
                Context context = heap.newContext();
                StackRoot table = new StackRoot(context, Records.create(context, TABLE_SLOTS, 0, -1))) {
            BigHeap test = new BigHeap(context, table);
            require(heap.committedBytes() < 4 * NURSERY, "it took its memory at once");
            test.fill(new SplittableRandom(Long.parseLong(args[0])));
            require(heap.stats().oldUsedBytes() > CAPACITY - 2 * NURSERY, "it ran out early: " + heap.stats());
            require(test.check(1) > 1L << 32, "no reference needed more than 32 bits");

            for (int index = 1; index < test.records; index += 2) {
                Records.set(context, table.get(), index, Heap.NULL);
            }
            long compactions = heap.compactions();
            long huge = Records.create(context, 0, LARGEST_OBJECT - Long.BYTES, -2);
            require(huge != Heap.NULL && Records.stamp(context, huge) == -2, "the largest object did not fit");
            require(heap.compactions() == compactions + 1, "it was not compacted once");
            test.check(2);
        }
        System.out.printf(
                Locale.ROOT,
                "ok   heap.5GiB on JDK %d  %.1f s  %d compactions; longest pause %,d ms%n1 passed, 0 failed%n",
                Runtime.version().feature(),
                (System.nanoTime() - start) / 1e9,
                heap.compactions(),
                heap.stats().longestPauseNanos() / 1_000_000);
    }

    /** Each record has a small child, which refers back to it. */
    private void fill(SplittableRandom random) {
        while (true) {
            try (StackRoot child = new StackRoot(context, Records.create(context, 1, 0, ~records))) {
                long record = Records.create(context, 1, random.nextInt(MOST_PADDING), records);
                if (child.isNull() || record == Heap.NULL) {
                    return;
                }
                Records.set(context, record, 0, child.get());
                Records.set(context, child.get(), 0, record);
                Records.set(context, table.get(), records++, record);
            }
        }
    }

    /** Checks one record in {@code step}, which must be all that are left, and returns the highest reference. */
    private long check(int step) {
        long highest = 0;
        long objects = 1;
        for (int index = 0; index < records; index += step) {
            long record = Records.get(context, table.get(), index);
            long child = Records.get(context, record, 0);
            require(
                    Records.stamp(context, record) == index
                            && Records.stamp(context, child) == ~index
                            && Records.get(context, child, 0) == record,
                    "a record is damaged");
            highest = Math.max(highest, record);
            objects += 2;
        }
        require(context.verify() == objects, "the verifier found other objects");
        return highest;
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new AssertionError("The heap of 5 GiB failed: " + otherwise);
        }
    }
}
