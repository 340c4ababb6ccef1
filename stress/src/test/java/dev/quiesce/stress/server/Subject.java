package dev.quiesce.stress.server;

import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.lifelock.LifeLocked;
import dev.quiesce.snapshot.Storage;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Everything in Quiesce that defers a disposal. */
@SuppressWarnings("MustBeClosedChecker") // Guards are handed to the test, which closes them or leaks them on purpose.
enum Subject {
    RCU,
    QSBR,
    HAZPTR,
    EPOCH,
    SWAPPER,
    STORAGE,
    LIFE_LOCK;

    boolean isDomain() {
        return compareTo(SWAPPER) < 0;
    }

    <T extends AutoCloseable> Shared<T> share(T initial) {
        return share(initial, DomainOptions.defaults());
    }

    <T extends AutoCloseable> Shared<T> share(T initial, DomainOptions options) {
        return switch (this) {
            case SWAPPER ->
                new InSwapper<>(Swapper.create(initial, AutoCloseable::close, options), new ReentrantLock());
            case STORAGE -> new InStorage<>(new Storage<>(initial, AutoCloseable::close, null, options));
            case LIFE_LOCK ->
                new UnderLifeLock<>(
                        new AtomicReference<>(LifeLocked.of(initial, AutoCloseable::close, options)), options);
            default -> new InDomain<>(ReclamationDomain.create(name(), options), new AtomicReference<>(initial));
        };
    }

    /** Returns once {@code writer} has replaced a value that is being read. Under a life lock it is still waiting. */
    void replaceUnderAReader(Shared<Resource> shared, Worker writer) {
        Worker.Step<Void> replacing = writer.start(() -> shared.replace(new Resource()));
        if (this == LIFE_LOCK) {
            replacing.assertBlocked();
        } else {
            replacing.join();
        }
    }

    private record Held<T>(T get, Runnable release) implements Retained<T> {
        @Override
        public void close() {
            release.run();
        }
    }

    private record InDomain<T extends AutoCloseable>(ReclamationDomain domain, AtomicReference<T> current)
            implements Shared<T> {
        @Override
        public Retained<T> acquire() {
            Registration registration = Registration.of(domain);
            Guard guard = domain.enter();
            return new Held<>(guard.protect(current), () -> {
                guard.close();
                registration.close();
            });
        }

        @Override
        public void replace(T value) {
            domain.retire(current.getAndSet(value));
        }

        @Override
        public Optional<DomainStats> stats() {
            return Optional.of(domain.stats());
        }

        @Override
        public void close() {
            domain.retire(current.getAndSet(null));
            domain.close();
        }
    }

    private record InSwapper<T>(Swapper<T> swapper, Lock writing) implements Shared<T> {
        @Override
        public Retained<T> acquire() {
            try (LocalEpoch epoch = swapper.registerReader()) {
                PinGuard guard = epoch.pin();
                return new Held<>(swapper.read(guard), guard::close);
            }
        }

        @Override
        public void replace(T value) {
            writing.lock();
            try {
                swapper.update(value);
            } finally {
                writing.unlock();
            }
        }

        @Override
        public Optional<DomainStats> stats() {
            return Optional.of(swapper.stats());
        }

        @Override
        public void close() {
            swapper.close();
        }
    }

    private record InStorage<T>(Storage<T> storage) implements Shared<T> {
        @Override
        public Retained<T> acquire() {
            return storage.load();
        }

        @Override
        public void replace(T value) {
            storage.update(value);
        }

        @Override
        public void close() {
            storage.close();
        }
    }

    private record UnderLifeLock<T extends AutoCloseable>(AtomicReference<LifeLocked<T>> current, DomainOptions options)
            implements Shared<T> {
        @Override
        public Retained<T> acquire() {
            while (true) {
                Retained<T> held = current.get().weak().lock();
                if (held != null) { // Otherwise it has just been replaced.
                    return held;
                }
            }
        }

        @Override
        public void replace(T value) {
            current.getAndSet(LifeLocked.of(value, AutoCloseable::close, options))
                    .close();
        }

        @Override
        public void close() {
            current.get().close();
        }
    }
}
