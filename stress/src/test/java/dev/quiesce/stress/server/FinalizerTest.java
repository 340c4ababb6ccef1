package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Eventually.eventually;

import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.hazptr.Hazptr;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 1 holds for an object that only a guard still refers to, and that a finalizer then retires. */
@SuppressWarnings({"UnusedVariable", "ReachabilityFenceUsage"}) // A parent is kept up to a point, and then dropped.
class FinalizerTest {
    private static final int READS = 5_000;

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void guardProtectsWhatAFinalizerRetires(String strategy) {
        underAGuard(strategy, Guard::protect);
    }

    @Test
    void numberedHazardProtectsWhatAFinalizerRetires() {
        underAGuard("hazptr", (guard, source) -> guard.protect(3, source));
    }

    @Test
    void hazptrOwnerProtectsWhatAFinalizerRetires() {
        Resource resource = new Resource();
        try (HazptrDomain domain = Hazptr.newDomain(Fixture.MANUAL);
                HazptrOwner<Wrapper> hazard = domain.newOwner()) {
            Parent parent = new Parent(domain, resource);
            for (int read = 0; read < READS; read++) {
                hazard.getProtected(parent.source).resource.use();
            }
            Reference.reachabilityFence(parent);
            parent = null;
            assertHeldOnceFinalized(domain, resource);
        }
        resource.assertDisposedOnce();
    }

    private static void underAGuard(String strategy, BiFunction<Guard, AtomicReference<Wrapper>, Wrapper> protect) {
        Resource resource = new Resource();
        try (ReclamationDomain domain = ReclamationDomain.create(strategy, Fixture.MANUAL);
                Registration registration = Registration.of(domain)) {
            Parent parent = new Parent(domain, resource);
            for (int read = 0; read < READS; read++) {
                try (Guard guard = domain.enter()) {
                    protect.apply(guard, parent.source).resource.use();
                }
            }
            try (Guard guard = domain.enter()) {
                protect.apply(guard, parent.source).resource.use();
                Reference.reachabilityFence(parent);
                parent = null;
                assertHeldOnceFinalized(domain, resource);
            }
        }
        resource.assertDisposedOnce();
    }

    private static void assertHeldOnceFinalized(ReclamationDomain domain, Resource resource) {
        System.gc();
        eventually("the finalizer has retired it", () -> domain.stats().pending() == 1);
        assertHeld(domain, resource);
    }

    /** What is protected. The reader keeps only the resource, as it might a native address. */
    private record Wrapper(Resource resource) {}

    private static final class Parent {
        final ReclamationDomain domain;
        final AtomicReference<Wrapper> source;

        Parent(ReclamationDomain domain, Resource resource) {
            this.domain = domain;
            source = new AtomicReference<>(new Wrapper(resource));
        }

        @Override
        @SuppressWarnings({"deprecation", "removal", "Finalize"})
        protected void finalize() {
            domain.retire(source.getAndSet(null), wrapper -> wrapper.resource.close());
        }
    }
}
