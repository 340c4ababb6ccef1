package dev.quiesce.stress.torture;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** A domain that guards one reference and one handle, read and retired in every way that it offers. */
final class DomainSubject implements Subject {
    /** Enough to make a seat grow its arrays, now and then, under a scan. */
    private static final int HAZARD_NUMBERS = 24;

    private final ReclamationDomain domain;
    private final Pool pool;
    private final AtomicReference<Item> current;
    private final AtomicLong currentHandle;
    private final AtomicLong retired = new AtomicLong();

    DomainSubject(String strategy, Pool pool, SplittableRandom random) {
        this.domain = ReclamationDomain.create(strategy, Domains.randomOptions(pool, random));
        this.pool = pool;
        this.current = new AtomicReference<>(pool.take());
        this.currentHandle = new AtomicLong(pool.take().handle());
    }

    @Override
    public Reader newReader() {
        return Domains.reader(domain, this::read);
    }

    private void read(Visit visit) {
        int way = visit.random().nextInt(16);
        if (way == 0) {
            try (Guard lease = domain.lease()) {
                readUnder(lease, visit);
            }
        } else if (way == 1 && domain instanceof RcuDomain rcu) {
            readLocked(rcu, visit);
        } else if (way == 1 && domain instanceof HazptrDomain hazptr) {
            readOwned(hazptr, visit);
        } else {
            try (Guard guard = domain.enter()) {
                readUnder(guard, visit);
            }
        }
    }

    private void readUnder(Guard guard, Visit visit) {
        int number = visit.random().nextInt(HAZARD_NUMBERS);
        switch (visit.random().nextInt(8)) {
            case 0 -> visit.use(guard.protect(number, current));
            case 1 -> visit.use(guard.protect(number, this, DomainSubject::current));
            case 2 -> visit.use(pool.item(guard.protectHandle(number, currentHandle::get)));
            case 3 -> {
                Item first = guard.protect(current);
                long life = first.requireLive();
                visit.use(first);
                visit.use(guard.protect(current));
                first.requireStill(life);
            }
            default -> visit.use(guard.protect(current));
        }
    }

    private void readLocked(RcuDomain rcu, Visit visit) {
        rcu.readLock();
        try {
            visit.use(current());
        } finally {
            rcu.readUnlock();
        }
    }

    private void readOwned(HazptrDomain hazptr, Visit visit) {
        try (HazptrOwner<Item> keeper = hazptr.newOwner();
                HazptrOwner<Item> finder = hazptr.newOwner()) {
            Item item = current();
            if (!finder.tryProtect(item, current)) {
                item = finder.getProtected(current);
            }
            keeper.swap(finder);
            finder.clear();
            visit.use(item);
        }
    }

    private Item current() {
        return requireNonNull(current.get());
    }

    @Override
    public void write(Item item, SplittableRandom random) {
        int way = random.nextInt(16);
        if (way == 0 && domain instanceof RcuDomain rcu) {
            Item old = current.getAndSet(item);
            rcu.synchronize();
            old.close();
            return;
        }
        retired.incrementAndGet();
        switch (way) {
            case 1, 2 ->
                domain.retireHandle(
                        currentHandle.getAndSet(item.handle()),
                        old -> pool.item(old).close());
            case 3, 4 -> domain.retire(current.getAndSet(item), Item::close, 1024);
            default -> domain.retire(current.getAndSet(item));
        }
    }

    @Override
    public void relieve(SplittableRandom random) {
        if (random.nextInt(8) == 0) {
            domain.barrier();
        } else {
            domain.reclaim();
        }
    }

    @Override
    public void close() {
        domain.close();
        Domains.requireSettled(domain.stats(), retired.get());
        current().close();
        pool.item(currentHandle.get()).close();
    }
}
