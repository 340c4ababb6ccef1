package dev.quiesce.contract;

import static dev.quiesce.contract.Checks.assertFreed;
import static dev.quiesce.contract.Checks.assertHeld;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Checks.retireNew;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Fixture.MANUAL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retirable;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Promise 9: misuse throws, names its cause, and costs nobody their protection. */
interface MisuseContract {
    @Test
    default void guardOnAnotherThreadThrowsAndGoesOnProtecting(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall stall = fixture.stall(domain);
        String owner = stall.reader().thread().getName();
        assertEveryProtectRefused(stall.guard(), owner);
        assertRefused(stall.guard()::close, owner);
        assertHeld(domain, stall.resource());
        stall.end();
        assertFreed(domain, stall.resource());
    }

    @ParameterizedTest
    @EnumSource
    default void closedGuardStaysClosedAndNeverEndsItsSuccessor(GuardKind kind, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        try (Registration registration = Registration.of(domain)) {
            Guard stale = kind.open(domain);
            stale.protect(new AtomicReference<>(new Resource()));
            stale.close();
            assertEveryProtectRefused(stale, "closed");
            try (Guard successor = kind.open(domain)) {
                Resource resource = protectAndRetire(domain, successor);
                stale.close();
                assertEveryProtectRefused(stale, "closed");
                assertHeld(domain, resource);
            }
        }
    }

    @Test
    default void closingAnInnerGuardTwiceLeavesTheOuterOpen(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        try (Registration registration = Registration.of(domain);
                Guard outer = domain.enter()) {
            Resource resource = protectAndRetire(domain, outer);
            Guard inner = GuardKind.ENTERED.open(domain);
            inner.close();
            inner.close();
            assertHeld(domain, resource);
            Waits.assertAllRefused(domain, "guard");
        }
    }

    @Test
    default void guardsOpenAndCloseInAnyOrder(Fixture fixture) {
        record Open(Guard guard, Resource resource) {}
        ReclamationDomain domain = fixture.domain(MANUAL);
        Random random = new Random(566);
        List<Open> open = new ArrayList<>();
        try (Registration registration = Registration.of(domain)) {
            for (int step = 0; step < 2_000 || !open.isEmpty(); step++) {
                if (step < 2_000 && random.nextInt(12) >= open.size()) {
                    Guard guard = GuardKind.ENTERED.open(domain);
                    open.add(new Open(guard, protectAndRetire(domain, guard)));
                } else {
                    open.remove(random.nextInt(open.size())).guard().close();
                }
                domain.reclaim();
                open.forEach(each -> each.resource().use());
            }
        }
        domain.reclaim();
        assertEquals(0, domain.stats().pending());
    }

    @Test
    default void leaseClosedByManyThreadsAtOnceEndsNoOtherLease(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        List<Guard> contested = Stream.generate(domain::lease).limit(1_000).toList();
        try (Guard bystander = domain.lease()) {
            Resource resource = protectAndRetire(domain, bystander);
            fixture.inParallel(3, () -> contested.forEach(Guard::close));
            assertHeld(domain, resource);
        }
    }

    @Test
    default void guardOfAnotherDomainHoldsNothingHere(Fixture fixture) {
        ReclamationDomain here = fixture.domain(MANUAL);
        try (Guard foreign = fixture.domain(MANUAL).lease()) {
            assertFalse(foreign.belongsTo(here));
            assertFreed(here, protectAndRetire(here, foreign));
        }
    }

    @Test
    default void threadThatDiesInsideAGuardIsReleased(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        Stall dying = fixture.stall(domain);
        assertHeld(domain, dying.resource());
        dying.reader().close();
        dying.resource().awaitDisposal();
    }

    @Test
    default void closeDoesNotWaitForAThreadThatDiedInsideAGuard(Fixture fixture) throws InterruptedException {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Stall dying = fixture.stall(domain);
        dying.reader().close();
        assertTrue(domain.close(PATIENCE));
        dying.resource().assertDisposedOnce();
    }

    @ParameterizedTest
    @EnumSource
    default void badProtectThrowsAndLeavesTheGuardSound(GuardKind kind, Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        AtomicReference<String> source = new AtomicReference<>("value");
        try (Registration registration = Registration.of(domain);
                Guard guard = kind.open(domain)) {
            assertTrue(guard.belongsTo(domain));
            Resource resource = protectAndRetire(domain, guard);
            assertIllegal(() -> guard.protect(-1, source), "slot");
            assertIllegal(() -> guard.protect(-1, source, AtomicReference::get), "slot");
            assertIllegal(() -> guard.protectHandle(Integer.MIN_VALUE, () -> 1), "slot");
            assertIllegal(() -> guard.protectHandle(-1, source, 1, (holder, index) -> index), "slot");
            assertIllegal(() -> guard.clear(-1), "slot");
            assertThrows(NullPointerException.class, () -> guard.protect(null));
            assertThrows(
                    ArithmeticException.class, () -> guard.protectHandle(0, () -> Math.negateExact(Long.MIN_VALUE)));
            assertEquals("value", guard.protect(0, source));
            assertHeld(domain, resource);
        }
    }

    @Test
    default void badRetireThrowsAndTheCallerKeepsTheObject(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        Resource kept = new Resource();
        assertThrows(NullPointerException.class, () -> domain.retire(null));
        assertThrows(NullPointerException.class, () -> domain.retire(null, Resource::close));
        assertThrows(NullPointerException.class, () -> domain.retire(kept, null));
        assertThrows(NullPointerException.class, () -> domain.retireHandle(1, null));
        assertIllegal(() -> domain.retire(kept, Resource::close, -1), "bytes");
        assertHeld(domain, kept);
        assertEquals(0, domain.stats().retired());
    }

    @Test
    default void nullTimeoutThrowsAndDoesNotCloseTheDomain(Fixture fixture) {
        ReclamationDomain domain = fixture.domain(MANUAL);
        assertThrows(NullPointerException.class, () -> domain.barrier(null));
        assertThrows(NullPointerException.class, () -> domain.close(null));
        assertFreed(domain, retireNew(domain));
    }

    @Test
    default void secondRetirementOfARetirableThrowsUntilItIsDisposed(Fixture fixture) {
        class Node extends Retirable<Node> {
            int disposals;

            @Override
            protected void dispose() {
                disposals++;
            }
        }
        ReclamationDomain domain = fixture.domain(MANUAL);
        Node node = new Node();
        for (int round = 1; round <= 2; round++) {
            node.retire(domain);
            assertRefused(() -> node.retire(domain), "already");
            domain.barrier();
            assertEquals(round, node.disposals);
        }
    }

    private static Resource protectAndRetire(ReclamationDomain domain, Guard guard) {
        Resource resource = guard.protect(new AtomicReference<>(new Resource()));
        domain.retire(resource);
        return resource;
    }

    private static void assertEveryProtectRefused(Guard guard, String cause) {
        AtomicReference<String> source = new AtomicReference<>("value");
        assertRefused(() -> guard.protect(source), cause);
        assertRefused(() -> guard.protect(0, source), cause);
        assertRefused(() -> guard.protect(0, source, AtomicReference::get), cause);
        assertRefused(() -> guard.protectHandle(0, () -> 1), cause);
        assertRefused(() -> guard.protectHandle(0, source, 1, (holder, index) -> index), cause);
        assertRefused(() -> guard.clear(0), cause);
    }

    private static void assertIllegal(Executable call, String argument) {
        assertMentions(assertThrows(IllegalArgumentException.class, call).getMessage(), argument);
    }
}
