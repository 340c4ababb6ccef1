package dev.quiesce.benchmarks.suite;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Measures what a full fence costs on this machine. That differs several times over between processors, and decides how
 * much a read gains by leaving its fence out.
 */
public final class FenceCost {
    /** Long enough for the JIT to compile both loops, and for some round to run undisturbed. */
    private static final Duration TIME = Duration.ofMillis(300);

    /** Enough to dwarf the two looks at the clock. */
    private static final int STORES = 10_000;

    private FenceCost() {}

    /** Returns the nanoseconds by which a store with a fence is slower than one without, each at its fastest. */
    public static double nanos() {
        AtomicLong word = new AtomicLong();
        AtomicLong other = new AtomicLong();
        long fenced = Long.MAX_VALUE;
        long unfenced = Long.MAX_VALUE;
        long end = System.nanoTime() + TIME.toNanos();
        do {
            fenced = Math.min(fenced, timeFenced(word, other));
            unfenced = Math.min(unfenced, timeUnfenced(word, other));
        } while (System.nanoTime() - end < 0);
        return (double) Math.max(0, fenced - unfenced) / STORES;
    }

    private static long timeFenced(AtomicLong word, AtomicLong other) {
        long start = System.nanoTime();
        for (int i = 0; i < STORES; i++) {
            // Without a load between them, the JIT merges the fences of neighbouring stores.
            word.set(other.get());
        }
        return System.nanoTime() - start;
    }

    private static long timeUnfenced(AtomicLong word, AtomicLong other) {
        long start = System.nanoTime();
        for (int i = 0; i < STORES; i++) {
            word.setRelease(other.get());
        }
        return System.nanoTime() - start;
    }
}
