package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Disposer;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retirable;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** However a collection and its domain are closed, each element ends up with exactly one owner. */
class ClosingTest {
    private static final List<BiFunction<ReclamationDomain, Disposer<Resource>, Owner>> KINDS =
            List.of(ClosingTest::stack, ClosingTest::queue, ClosingTest::map);

    @EachStrategy
    void halfEmptiedCollectionsThatShareADomainDisposeTheRest(Fixture fixture) {
        List<Resource> all = new ArrayList<>();
        List<Owner> owners = KINDS.stream()
                .map(kind -> kind.apply(fixture.domain, Resource::close))
                .toList();
        for (Owner owner : owners) {
            all.addAll(owner.fill(10));
            for (int i = 0; i < 5; i++) {
                owner.removeOne.run();
            }
        }

        try (Worker unregistered = new Worker("closer")) {
            owners.forEach(owner -> unregistered.run(owner.close::run));
        }
        owners.forEach(owner -> owner.close.run());
        fixture.domain.close();

        all.forEach(Resource::assertDisposedOnce);
    }

    @EachStrategy
    void aCollectionThatOutlivesItsDomainLosesNothing(Fixture each) {
        for (var kind : KINDS) {
            try (Fixture fixture = new Fixture(each.strategy)) {
                Owner owner = kind.apply(fixture.domain, element -> {
                    element.close();
                    throw new IOException("harms no other");
                });
                List<Resource> held = owner.fill(3);
                fixture.domain.close();

                Resource late = new Resource();
                assertRefused("closed", () -> owner.add.accept(late));
                assertRefused("closed", owner.removeOne::run);
                held.forEach(Resource::use);
                owner.close.run();

                held.forEach(Resource::assertDisposedOnce);
                late.use();
                // The adapter cannot reach the failure handler of a domain that has closed, and logs instead.
                assertEquals(Fixture.STRATEGIES.contains(each.strategy) ? 3 : 0, fixture.failures.size());
                fixture.failures.clear();
            }
        }
    }

    @EachProductionStrategy
    void aReaderOfAClosingDomainKeepsItsValueWhenTheMapCloses(Fixture each) throws InterruptedException {
        try (Fixture fixture = new Fixture(each.strategy, Fixture.EAGER.withBackgroundReclaim(true))) {
            ResourceMap<Integer, Resource> map = ResourceMapTest.newMap(fixture);
            Resource value = new Resource();
            map.put(1, value);
            Fixture.unregister(fixture.domain);
            try (Guard lease = fixture.domain.lease()) {
                assertSame(value, map.get(lease, 1));
                assertFalse(fixture.domain.close(Duration.ZERO));

                map.close();
                fixture.reclaimHard();
                value.use();
            }
            value.awaitDisposal();
        }
    }

    @EachStrategy
    void anOperationThatRacesWithTheCollectionsCloseLosesNothing(Fixture each) {
        race(each.strategy, (race, owner) -> owner.close.run());
    }

    @EachProductionStrategy
    void anOperationThatRacesWithTheDomainsCloseLosesNothing(Fixture each) {
        race(each.strategy, (race, owner) -> beginClosing(race.fixture.domain));
    }

    @EachProductionStrategy
    void anOperationThatRacesWithBothClosesLosesNothing(Fixture each) {
        race(each.strategy, (race, owner) -> {
            owner.close.run();
            beginClosing(race.fixture.domain);
        });
    }

    @EachStrategy
    void anElementThatIsAlreadyRetiredDoesNotStopTheClose(Fixture fixture) {
        final class Pooled extends Retirable<Pooled> {}
        List<Pooled> disposed = new ArrayList<>();
        TreiberStack<Pooled> stack = new TreiberStack<>(fixture.domain, disposed::add);
        Pooled twice = new Pooled();
        Pooled once = new Pooled();
        List.of(once, twice, twice).forEach(stack::push);

        try (Guard guard = fixture.domain.enter()) {
            guard.protect(0, twice, same -> same);
            stack.close();
        }
        fixture.domain.barrier();

        assertEquals(2, disposed.size());
        assertEquals(Set.of(once, twice), Set.copyOf(disposed));
    }

    private static void race(String strategy, BiConsumer<Interference, Owner> closer) {
        for (var kind : KINDS) {
            Interference.atEachStep(strategy, race -> {
                Owner owner = kind.apply(race.domain, Resource::close);
                List<Resource> held = owner.fill(2);
                Resource late = new Resource();

                race.run(
                        () -> {
                            unlessClosed(() -> owner.add.accept(late), late::close);
                            unlessClosed(owner.removeOne, () -> {});
                        },
                        () -> closer.accept(race, owner));
                owner.close.run();
                race.fixture.domain.close();

                held.forEach(Resource::assertDisposedOnce);
                late.assertDisposedOnce();
            });
        }
    }

    private static void unlessClosed(Runnable operation, Runnable otherwise) {
        try {
            operation.run();
        } catch (IllegalStateException refused) {
            assertTrue(refused.getMessage().contains("closed"), refused::getMessage);
            otherwise.run();
        }
    }

    private static void beginClosing(ReclamationDomain domain) {
        assertDoesNotThrow(() -> domain.close(Duration.ZERO));
    }

    private static Owner stack(ReclamationDomain domain, Disposer<Resource> disposer) {
        TreiberStack<Resource> stack = new TreiberStack<>(domain, disposer);
        return new Owner(stack::push, () -> stack.pop().close(), stack::close);
    }

    private static Owner queue(ReclamationDomain domain, Disposer<Resource> disposer) {
        MichaelScottQueue<Resource> queue = new MichaelScottQueue<>(domain, disposer);
        return new Owner(queue::add, () -> queue.remove().close(), queue::close);
    }

    private static Owner map(ReclamationDomain domain, Disposer<Resource> disposer) {
        ResourceMap<Integer, Resource> map = new ResourceMap<>(domain, disposer);
        AtomicInteger added = new AtomicInteger();
        AtomicInteger removed = new AtomicInteger();
        return new Owner(
                value -> map.put(added.getAndIncrement(), value),
                () -> map.remove(removed.getAndIncrement()),
                map::close);
    }

    /** A collection of resources. What {@code removeOne} is handed, it closes. */
    private record Owner(Consumer<Resource> add, Runnable removeOne, Runnable close) {
        List<Resource> fill(int count) {
            List<Resource> resources = Fixture.resources(count);
            resources.forEach(add);
            return resources;
        }
    }
}
