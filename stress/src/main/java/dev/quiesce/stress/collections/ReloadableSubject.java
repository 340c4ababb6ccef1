package dev.quiesce.stress.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.stress.torture.Item;
import dev.quiesce.stress.torture.Pool;
import dev.quiesce.stress.torture.Visit;
import java.util.SplittableRandom;

/** One value, read and retained while writers replace it, and while its holders set it again. */
final class ReloadableSubject extends CollectionSubject {
    private final Reloadable<Item> current;

    ReloadableSubject(ReclamationDomain domain, Pool pool) {
        super(domain);
        current = Reloadable.of(domain, pool.take());
    }

    @Override
    void add(Item item, SplittableRandom random) {
        if (random.nextBoolean() || !current.read(seen -> current.compareAndSet(seen, item))) {
            current.set(item);
        }
    }

    @Override
    void visit(Visit visit) {
        int way = visit.random().nextInt(8);
        if (way == 0) {
            Holds.useLater(visit, current::readAsync);
            return;
        }
        if (way > 2) {
            current.read(item -> use(item, visit));
            return;
        }
        try (Retained<Item> held = current.retain()) {
            use(held.get(), visit);
        }
    }

    private Item use(Item held, Visit visit) {
        visit.use(held);
        if (visit.random().nextInt(16) == 0) {
            current.set(held);
        }
        return held;
    }

    @Override
    void removeOne(SplittableRandom random) {}

    @Override
    void finish() {
        current.close();
    }
}
