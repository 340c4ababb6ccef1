package dev.quiesce.benchmarks.startup;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The program that {@link StartupBenchmark} starts. It uses no lambda and joins no strings, since the first of either
 * loads classes for which the library would then not be charged.
 */
public final class FirstDomain {
    private FirstDomain() {}

    /** Takes a strategy. Prints the clock at the start, after the first read, and after a retire and the close. */
    public static void main(String[] args) {
        AtomicReference<Resource> current = new AtomicReference<>(new Resource());
        System.out.println(System.nanoTime());
        try (ReclamationDomain domain = ReclamationDomain.create(args[0])) {
            try (Guard guard = domain.enter()) {
                guard.protect(current);
            }
            System.out.println(System.nanoTime());
            domain.retire(current.getAndSet(new Resource()));
        }
        System.out.println(System.nanoTime());
    }

    private static final class Resource implements AutoCloseable {
        @Override
        public void close() {}
    }
}
