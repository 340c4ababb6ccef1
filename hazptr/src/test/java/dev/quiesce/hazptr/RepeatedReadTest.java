package dev.quiesce.hazptr;

import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.contract.Resource;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A thread that reads over and over has a usual object, and renews the place of its hazard. */
class RepeatedReadTest {
    private static final int OFTEN = 10_000;

    @AutoClose
    private final HazptrDomain domain =
            Hazptr.newDomain(DomainOptions.defaults().withBackgroundReclaim(false));

    private final AtomicReference<Resource> source = new AtomicReference<>(new Resource());

    @Test
    void itIsProtectedWhileAGuardHoldsItAndNoLonger() {
        readOften();
        Resource repeated;
        try (Guard guard = domain.enter()) {
            repeated = guard.protect(source);
            domain.retire(source.getAndSet(new Resource()));
            assertHeld(domain, repeated);
        }
        try (Guard guard = domain.enter()) {
            assertFreed(domain, repeated);
        }
    }

    @Test
    void anOwnerThatMovesToOrFromItLetsGoOfTheOther() {
        Resource repeated = source.get();
        Resource before = new Resource();
        Resource after = new Resource();
        try (HazptrOwner<Resource> owner = domain.newOwner()) {
            for (int read = 0; read < OFTEN; read++) {
                owner.getProtected(source);
            }
            owner.set(before);
            owner.set(repeated);
            domain.retire(before);
            domain.retire(source.getAndSet(null));
            assertFreed(domain, before);
            assertHeld(domain, repeated);
            owner.set(after);
            domain.retire(after);
            assertFreed(domain, repeated);
            assertHeld(domain, after);
        }
    }

    @Test
    void anIdleThreadDoesNotKeepItAlive() {
        readOften();
        WeakReference<Resource> repeated = new WeakReference<>(source.getAndSet(null));
        eventually("the object is collected", () -> {
            System.gc();
            return repeated.refersTo(null);
        });
    }

    @Test
    void anOpenGuardKeepsItAlive() {
        readOften();
        try (Guard guard = domain.enter()) {
            WeakReference<Resource> repeated = new WeakReference<>(guard.protect(source));
            source.set(null);
            System.gc();
            assertFalse(repeated.refersTo(null));
        }
    }

    private void readOften() {
        for (int read = 0; read < OFTEN; read++) {
            try (Guard guard = domain.enter()) {
                guard.protect(source).use();
            }
        }
    }
}
