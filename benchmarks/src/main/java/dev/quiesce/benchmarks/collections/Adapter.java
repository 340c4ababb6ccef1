package dev.quiesce.benchmarks.collections;

import dev.quiesce.benchmarks.Structure;
import java.util.function.LongPredicate;

/** A structure made of three functions. A JVM measures only one, so the JIT inlines them. */
class Adapter implements Structure {
    private final LongPredicate contains;
    private final LongPredicate insert;
    private final LongPredicate remove;

    Adapter(LongPredicate contains, LongPredicate insert, LongPredicate remove) {
        this.contains = contains;
        this.insert = insert;
        this.remove = remove;
    }

    @Override
    public final boolean contains(long key) {
        return contains.test(key);
    }

    @Override
    public final boolean insert(long key) {
        return insert.test(key);
    }

    @Override
    public final boolean remove(long key) {
        return remove.test(key);
    }
}
