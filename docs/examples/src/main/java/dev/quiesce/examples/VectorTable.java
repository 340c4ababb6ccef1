package dev.quiesce.examples;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A fixed number of vectors in a direct buffer. Any thread may replace one, and no reader sees half of a change. */
public final class VectorTable {
    // snippet: vectors-state
    private final ReclamationDomain domain;
    private final int dimensions;
    private final FloatBuffer memory;
    private final AtomicLongArray rows; // The number of each row's block. A linked block never changes.
    private final Queue<Long> free = new ConcurrentLinkedQueue<>();
    private final LongConsumer recycler = free::add;
    // end snippet

    /** Creates rows of zeros, with {@code spare} further blocks for the vectors that await reclamation. */
    public VectorTable(ReclamationDomain domain, int count, int dimensions, int spare) {
        this.domain = domain;
        this.dimensions = dimensions;
        int floats = Math.multiplyExact(Math.addExact(count, spare), dimensions);
        memory = ByteBuffer.allocateDirect(Math.multiplyExact(floats, Float.BYTES))
                .asFloatBuffer();
        rows = new AtomicLongArray(LongStream.range(0, count).toArray());
        LongStream.range(count, count + spare).forEach(recycler);
    }

    /** Returns the dot product of a row and {@code query}. Never waits. */
    // snippet: vectors-read
    public float dot(int row, float[] query) {
        requireFit(row, query);
        float sum = 0;
        try (Guard guard = domain.enter()) {
            long block = guard.protectHandle(0, rows, row, (array, index) -> array.get((int) index));
            for (int i = 0; i < dimensions; i++) {
                sum += query[i] * memory.get((int) block * dimensions + i);
            }
        }
        return sum;
    }
    // end snippet

    /**
     * Replaces a row and returns true, or returns false if readers hold up every spare block. Never waits for them. Under
     * qsbr an online caller is such a reader, until it reports a quiescent state.
     */
    // snippet: vectors-write
    public boolean trySet(int row, float[] vector) {
        requireFit(row, vector);
        Long block = free.poll();
        if (block == null) {
            domain.reclaim();
            block = free.poll();
            if (block == null) {
                return false;
            }
        }
        memory.put(block.intValue() * dimensions, vector);
        long old = rows.getAndSet(row, block); // Pairs with dot: publishes the new block, and unlinks the old.
        try {
            domain.retireHandle(old, recycler, (long) dimensions * Float.BYTES);
        } catch (IllegalStateException refused) {
            if (!domain.isClosed()) { // If it is, the row has changed all the same, and the block goes with the buffer.
                throw refused;
            }
        }
        return true;
    }
    // end snippet

    private void requireFit(int row, float[] vector) {
        if (row < 0 || row >= rows.length() || vector.length != dimensions) {
            throw new IllegalArgumentException("Expected one of " + rows.length() + " rows and " + dimensions
                    + " dimensions, but got row " + row + " and " + vector.length);
        }
    }

    public static void main(String[] args) {
        try (ReclamationDomain domain = ReclamationDomain.create(args.length == 0 ? "hazptr" : args[0])) {
            VectorTable table = new VectorTable(domain, 4, 2, 16);
            long torn = IntStream.range(0, 20_000)
                    .parallel()
                    .filter(step -> {
                        table.trySet(step % 4, new float[] {step, step});
                        return table.dot((step + 1) % 4, new float[] {1, -1}) != 0;
                    })
                    .count();
            domain.barrier();
            System.out.println(torn + " reads saw half of a change; " + table.free.size() + " blocks are free");
        }
    }
}
