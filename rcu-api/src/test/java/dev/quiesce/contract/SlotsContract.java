package dev.quiesce.contract;

import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Promise 1, slot by slot: each form of {@code protect} protects, and nothing done to one slot harms another. */
interface SlotsContract {
    @ParameterizedTest
    @EnumSource
    default void eachSlotProtectsOnItsOwnInEveryForm(GuardKind kind, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        int slots = 40; // More than a strategy is likely to have room for at first.
        for (SlotForm form : SlotForm.values()) {
            List<Resource> held = new ArrayList<>();
            try (Registration registration = Registration.of(domain);
                    Guard guard = kind.open(domain)) {
                for (int slot = 0; slot < slots; slot++) {
                    held.add(form.protectAndRetire(domain, guard, slot));
                }
                for (SlotForm other : SlotForm.values()) {
                    held.add(other.protectAndRetire(domain, guard, held.size()));
                }
                held.forEach(resource -> assertHeld(domain, resource));
            }
            held.forEach(resource -> assertFreed(domain, resource));
        }
    }

    @ParameterizedTest
    @EnumSource
    default void clearingASlotLeavesAllOtherProtectionAlone(GuardKind kind, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        for (SlotForm form : SlotForm.values()) {
            try (Registration registration = Registration.of(domain);
                    Guard guard = kind.open(domain)) {
                List<Resource> held = new ArrayList<>();
                for (int count = 0; count < 3; count++) {
                    Resource unnumbered = guard.protect(new AtomicReference<>(new Resource()));
                    domain.retire(unnumbered);
                    held.add(unnumbered);
                }
                held.add(form.protectAndRetire(domain, guard, 0));
                held.add(form.protectAndRetire(domain, guard, 2));
                form.protectAndRetire(domain, guard, 1);
                guard.clear(1);
                guard.clear(40); // It has never been used.
                held.add(form.protectAndRetire(domain, guard, 1));
                held.forEach(resource -> assertHeld(domain, resource));
            }
        }
    }

    @Test
    default void readerPausedAfterItsLoadNeverGetsADisposedHandleFromAHolder(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        AtomicLong source = new AtomicLong();
        Set<Long> disposed = ConcurrentHashMap.newKeySet();
        Worker writer = fixture.worker("writer");
        try (Registration registration = Registration.of(domain);
                Guard guard = domain.enter()) {
            long result = guard.protectHandle(0, source, 3, (holder, pauses) -> {
                long loaded = holder.get();
                if (loaded < pauses) {
                    writer.run(() -> {
                        domain.retireHandle(holder.getAndIncrement(), disposed::add);
                        domain.reclaim();
                    });
                }
                return loaded;
            });
            assertFalse(disposed.contains(result), "The protected handle was disposed");
        }
    }

    @ParameterizedTest
    @EnumSource
    default void aGuardNeedsNoProtectIfTheDomainSaysSo(GuardKind kind, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        try (Registration registration = Registration.of(domain);
                Guard guard = kind.open(domain)) {
            Resource unprotected = retireNew(domain);
            Resource cleared = SlotForm.HANDLE.protectAndRetire(domain, guard, 0);
            guard.clear(0);
            if (domain.protectsAllReachable()) {
                assertHeld(domain, unprotected);
                assertHeld(domain, cleared);
            }
        }
    }
}
