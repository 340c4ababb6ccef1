package dev.quiesce.benchmarks.heap;

import dev.quiesce.gc.HeapOptions;
import java.util.SplittableRandom;

/** Small trees of a given total size, alive under one array, in a heap of three times that size. */
final class Forest {
    static final int DEPTH = 5;
    static final int TREE_NODES = (2 << DEPTH) - 1;

    final TracedAllocator heap;
    final int trees;
    private final SplittableRandom random = new SplittableRandom(1);

    Forest(int liveMiB) {
        long liveBytes = (long) liveMiB << 20;
        trees = (int) (liveBytes / (TREE_NODES * TracedAllocator.NODE_FOOTPRINT));
        heap = new TracedAllocator(HeapOptions.defaults().withCapacity(3 * liveBytes), trees);
        for (int slot = 0; slot < trees; slot++) {
            heap.replaceTree(slot, DEPTH);
        }
    }

    void replaceAnyTree() {
        heap.replaceTree(random.nextInt(trees), DEPTH);
    }
}
