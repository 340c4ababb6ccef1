package dev.quiesce.collections;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Resource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;

/** A domain that reclaims as early as it can and only when called, with the creating thread ready to read. */
final class Fixture implements AutoCloseable {
    static final List<String> STRATEGIES = List.of("rcu", "qsbr", "hazptr", "epoch");

    /** With the two that go through the adapter. They are too slow for Lincheck, and one will not close beside a reader. */
    static final List<String> WITH_CHECKED =
            Stream.concat(STRATEGIES.stream(), Stream.of("checked", "outside")).toList();

    static final DomainOptions EAGER =
            DomainOptions.defaults().withReclaimThreshold(0).withBackgroundReclaim(false);

    final String strategy;
    final ReclamationDomain domain;
    final List<Throwable> failures = new CopyOnWriteArrayList<>();

    Fixture(String strategy) {
        this(strategy, EAGER);
    }

    Fixture(String strategy, DomainOptions options) {
        this.strategy = strategy;
        this.domain = ReclamationDomain.create(strategy, options.withFailureHandler(failures::add));
        register(domain);
    }

    static Stream<Fixture> all() {
        return WITH_CHECKED.stream().map(Fixture::new);
    }

    static Stream<Fixture> production() {
        return STRATEGIES.stream().map(Fixture::new);
    }

    static void register(ReclamationDomain domain) {
        if (domain instanceof RcuDomain rcu && rcu.registerThreadNeeded()) {
            rcu.registerThread();
        }
    }

    static void unregister(ReclamationDomain domain) {
        if (domain instanceof RcuDomain rcu && rcu.registerThreadNeeded()) {
            rcu.unregisterThread();
        }
    }

    /** Does work on a thread that is not otherwise a reader. */
    static <T> T asReader(ReclamationDomain domain, Supplier<T> work) {
        register(domain);
        try {
            return work.get();
        } finally {
            unregister(domain);
        }
    }

    static List<Resource> resources(int count) {
        return Stream.generate(Resource::new).limit(count).toList();
    }

    static void assertRefused(String cause, Executable call) {
        String message = assertThrows(IllegalStateException.class, call).getMessage();
        assertTrue(message.contains(cause), message);
    }

    void quiesce() {
        if (domain instanceof RcuDomain rcu && rcu.quiescentStateNeeded()) {
            rcu.quiescentState();
        }
    }

    /** Gives the domain every chance to dispose of what it may, with no waiting, so inside a guard too. */
    void reclaimHard() {
        for (int pass = 0; pass < 3; pass++) {
            domain.reclaim();
        }
    }

    @Override
    public void close() {
        domain.close();
        assertEquals(List.of(), failures);
        assertEquals(0, domain.stats().pending());
    }

    @Override
    public String toString() {
        return strategy;
    }
}
