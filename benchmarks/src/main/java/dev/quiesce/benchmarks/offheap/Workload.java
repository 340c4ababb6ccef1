package dev.quiesce.benchmarks.offheap;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;

/** One collection, reduced to what the benchmark does to it. Any thread may call. */
interface Workload {
    /** Looks at {@code key}, or at the first element, and returns something that depends on what it found. */
    int read(int key);

    /** Changes the collection, keeping its size about the same. */
    int write(int key);

    /** Returns the same collection, with any scratch space that the calling thread needs for itself. */
    default Workload forThisThread() {
        return this;
    }

    /** Returns how many elements, nodes or entries await reclamation. */
    default long garbage(ReclamationDomain domain) {
        return domain.stats().pending();
    }

    /** Has a reader that is about to stall take hold of a value, where a caller can. */
    default void hold(Guard guard) {}
}
