package dev.quiesce.cache;

import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a class's tests under each strategy. The test's thread is ready to read from {@link #domain}. */
@ParameterizedClass(name = "{0}")
@ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
abstract class UnderEachStrategy {
    final List<Throwable> failures = new CopyOnWriteArrayList<>();
    private final List<AutoCloseable> opened = new ArrayList<>();

    @Parameter
    String strategy;

    ReclamationDomain domain;

    @BeforeEach
    final void openDomain() {
        useDomain(DomainOptions.defaults());
    }

    @AfterEach
    final void closeAll() throws Exception {
        for (int last = opened.size() - 1; last >= 0; last--) {
            opened.get(last).close();
        }
        assertEquals(List.of(), failures);
    }

    final void useDomain(DomainOptions options) {
        ReclamationDomain created = ReclamationDomain.create(strategy, options.withFailureHandler(failures::add));
        opened.add(() -> assertTrue(created.close(PATIENCE)));
        opened.add(Registration.of(created));
        domain = created;
    }

    final Worker worker() {
        Worker worker = new Worker("worker-" + opened.size());
        opened.add(worker);
        return worker;
    }

    /** Wraps work for a thread that is not otherwise a reader. */
    final <T> Callable<T> asReader(Callable<T> work) {
        return () -> {
            try (Registration registration = Registration.of(domain)) {
                return work.call();
            }
        };
    }

    /** Gives the domain every chance to dispose of what it may. */
    final void reclaim() {
        for (int pass = 0; pass < 3; pass++) {
            if (domain instanceof RcuDomain rcu) {
                rcu.quiescentState();
            }
            domain.reclaim();
        }
    }

    /** Stops the test's thread from holding up disposal under qsbr, for a test that reads no more on it. */
    final void goOffline() {
        if (domain instanceof RcuDomain rcu) {
            rcu.threadOffline();
        }
    }

    final void awaitDone(Future<?> future) {
        eventually("the future completes", () -> {
            reclaim();
            return future.isDone();
        });
    }

    static void awaitCollection(WeakReference<?> reference) {
        eventually("it is collected", () -> {
            System.gc();
            return reference.refersTo(null);
        });
    }
}
