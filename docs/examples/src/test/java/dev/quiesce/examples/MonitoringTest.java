package dev.quiesce.examples;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Eventually.eventually;
import static dev.quiesce.examples.Monitoring.ageMillis;
import static dev.quiesce.examples.Monitoring.export;
import static dev.quiesce.examples.Monitoring.monitor;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.cache.Loader;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.search.RequiredSearch;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.DoubleSupplier;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What an operator sees through {@link Monitoring} while a reader stalls, and during and after a shutdown. */
@ParameterizedClass
@ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
class MonitoringTest {
    /** It has each character that an unquoted JMX name must not. */
    private static final String NAME = "index: a=b, \"*?\"";

    private static final MBeanServer SERVER = ManagementFactory.getPlatformMBeanServer();

    @Parameter
    String strategy;

    private final Fixture fixture = new Fixture(options -> ReclamationDomain.create(strategy, options));
    private final MeterRegistry registry = new SimpleMeterRegistry();
    private ReclamationDomain domain;
    private ResourceCache<String, Connection> cache;

    @BeforeEach
    void open() {
        domain = fixture.domain(DomainOptions.defaults().withName(NAME));
        Loader<String, Connection> connect = Connection::new;
        cache = ResourceCache.builder(domain, connect, Connection::close)
                .recordStats()
                .build();
    }

    @AfterEach
    void close() throws InterruptedException {
        cache.close();
        fixture.close();
    }

    @Test
    void micrometerShowsAStallAndItsEnd() throws InterruptedException {
        monitor(registry, domain);
        monitor(registry, "files", cache);
        assertShowsAStall(
                () -> ofDomain("quiesce.pending.age").timeGauge().value(MILLISECONDS),
                () -> ofCache("quiesce.cache.pending.age").timeGauge().value(MILLISECONDS),
                () -> ofCache("quiesce.cache.open").gauge().value(),
                () -> assertEquals(1, ofDomain("quiesce.pending").gauge().value()));
        assertEquals(0, ofDomain("quiesce.pending").gauge().value());
        assertEquals(2, ofCache("quiesce.cache.hits").functionCounter().count());
        assertEquals(1, ofCache("quiesce.cache.misses").functionCounter().count());
    }

    @Test
    void micrometerCountsAFailedDisposerEvenAfterTheDomainHasClosed() {
        ReclamationDomain failing = ReclamationDomain.create(
                strategy, DomainOptions.defaults().withName(NAME).withFailureHandler(failure -> {}));
        try (failing) {
            monitor(registry, failing);
            failing.retire(() -> {
                throw new IOException();
            });
        }
        assertEquals(1, ofDomain("quiesce.failures").functionCounter().count());
        assertTrue(failing.isClosed()); // Last, since the registry holds it only weakly.
    }

    @Test
    void jmxShowsAStallAndItsEndAndLeavesNothingRegistered() throws Exception {
        ObjectName ours = new ObjectName("dev.quiesce:*");
        try (AutoCloseable open = export("Open", "files", cache::openCount);
                AutoCloseable cacheAge = export("PendingAge", "files", () -> ageMillis(cache));
                AutoCloseable age = export("PendingAge", domain.name(), () -> ageMillis(domain))) {
            assertShowsAStall(
                    () -> valueOf("PendingAge", NAME),
                    () -> valueOf("PendingAge", "files"),
                    () -> valueOf("Open", "files"),
                    () -> assertEquals(3, SERVER.queryNames(ours, null).size()));
        }
        assertEquals(Set.of(), SERVER.queryNames(ours, null));
    }

    /** One miss and two hits. The last stalls, inside a guard of the domain, through a close that times out. */
    private void assertShowsAStall(DoubleSupplier age, DoubleSupplier cacheAge, DoubleSupplier open, Runnable meanwhile)
            throws InterruptedException {
        Semaphore proceed = new Semaphore(0);
        AtomicReference<Connection> guarded = new AtomicReference<>(new Connection("guarded"));
        Worker.Step<Void> reader = fixture.worker("reader").start(() -> {
            try (Registration registration = Registration.of(domain)) {
                cache.read("key", connection -> connection.send("first"));
                cache.read("key", connection -> connection.send("second"));
                try (Guard guard = domain.enter()) {
                    guard.protect(guarded).send("ping");
                    cache.read("key", connection -> {
                        proceed.acquire();
                        return connection.send("third");
                    });
                }
            }
        });
        try {
            eventually("the reader stalls", proceed::hasQueuedThreads);
            assertEquals(0, age.getAsDouble());
            assertEquals(0, cacheAge.getAsDouble());
            domain.retire(guarded.getAndSet(null));
            assertFalse(cache.close(BRIEFLY));
            eventually("the ages grow", () -> age.getAsDouble() >= 20 && cacheAge.getAsDouble() >= 20);
            Thread.currentThread().interrupt();
            assertEquals(1, open.getAsDouble());
            assertTrue(age.getAsDouble() >= 20);
            assertTrue(Thread.interrupted());
            meanwhile.run();
        } finally {
            proceed.release();
        }
        reader.join();
        cache.close();
        domain.barrier();
        assertEquals(0, age.getAsDouble());
        assertEquals(0, cacheAge.getAsDouble());
        assertEquals(0, open.getAsDouble());
    }

    private RequiredSearch ofDomain(String meter) {
        return registry.get(meter).tag("domain", NAME);
    }

    private RequiredSearch ofCache(String meter) {
        return registry.get(meter).tag("cache", "files");
    }

    private static long valueOf(String figure, String owner) {
        try {
            ObjectName name = new ObjectName("dev.quiesce:type=" + figure + ",name=" + ObjectName.quote(owner));
            return (long) SERVER.getAttribute(name, "Value");
        } catch (JMException failure) {
            throw new AssertionError(failure);
        }
    }
}
