package dev.quiesce.benchmarks;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;

/**
 * A concurrent set of keys, which {@code --structure} measures under each strategy. The class must be public, with a
 * public constructor that takes the {@link ReclamationDomain} and leaves the set empty.
 *
 * <p>Many threads call at once, outside any guard unless a method says otherwise. Under {@code qsbr} the harness
 * registers them and reports their quiescent states. Keys run from 0 to one less than the parameter {@code keys}.
 */
public interface Structure extends AutoCloseable {
    /** Returns whether {@code key} is present. */
    boolean contains(long key);

    /** Adds {@code key}, and returns false if it was present. */
    boolean insert(long key);

    /** Removes {@code key}, and returns false if it was absent. */
    boolean remove(long key);

    /**
     * Returns how many keys lie between {@code from} and {@code to}, both included. The default looks up each in turn,
     * and the harness calls it inside one guard, so that it is a long read.
     */
    default long scan(long from, long to) {
        long found = 0;
        for (long key = from; key <= to; key++) {
            found += contains(key) ? 1 : 0;
        }
        return found;
    }

    /** Returns whether this is correct under {@code strategy}. One instance answers for every strategy. */
    default boolean supports(String strategy) {
        return true;
    }

    /** Returns how many nodes await reclamation. Override it if one retirement stands for several. */
    default long garbage(ReclamationDomain domain) {
        return domain.stats().pending();
    }

    /** Protects with {@code guard} what a reader would, before it stalls. Only hazard pointers need to be told. */
    default void hold(Guard guard) {}

    /** Frees what is left. It is called once, after the last operation and before the domain closes. */
    @Override
    default void close() {}
}
