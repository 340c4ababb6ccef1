package dev.quiesce.stress.server;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.lifelock.LifeLocked;
import dev.quiesce.lifelock.StrongRef;
import dev.quiesce.snapshot.GuardPack;
import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;

/** The drills of the subjects that own their value. */
@SuppressWarnings("MustBeClosedChecker") // The test closes the holds.
final class ContainerDrills {
    private ContainerDrills() {}

    static final class OfSwapper extends Drill {
        private final Swapper<Token> swapper;

        OfSwapper(DomainOptions options) {
            swapper = Swapper.create(firstToken(), Token::close, options);
            steps.add(this::write);
            steps.add(this::writeInsideAPin);
            steps.add(() -> swap().close());
            steps.add(swapper::collect);
            holds.add(() -> swapper.registerReader().pin());
            holds.add(this::swap);
        }

        @Override
        void write() {
            Token next = newToken();
            swapper.update(next);
            next.handedOver = true;
        }

        private void writeInsideAPin() {
            try (LocalEpoch epoch = swapper.registerReader();
                    PinGuard guard = epoch.pin()) {
                Token held = swapper.read(guard);
                write();
                held.use();
            }
        }

        private Retained<Token> swap() {
            Token next = newToken();
            Retained<Token> old = swapper.swap(next);
            next.handedOver = true;
            return old;
        }

        @Override
        void close() {
            swapper.close();
        }
    }

    static final class OfStorage extends Drill {
        private final Storage<Token> storage;

        OfStorage(DomainOptions options) {
            storage = new Storage<>(firstToken(), Token::close, null, options);
            steps.add(this::writeInsideAGuard);
            steps.add(this::write);
            steps.add(this::writeAndLetGo);
            steps.add(() -> GuardPack.of(storage, storage).close());
            holds.add(storage::load);
            holds.add(storage::loadWithTlsRelease);
        }

        @Override
        void write() {
            Token next = newToken();
            storage.update(next);
            next.handedOver = true;
        }

        private void writeInsideAGuard() {
            try (SnapshotGuard<Token> guard = storage.load()) {
                write();
                guard.get().use();
            }
        }

        /** The guard's close is then the value's last holder. */
        private void writeAndLetGo() {
            try (SnapshotGuard<Token> guard = storage.loadWithTlsRelease()) {
                write();
                guard.get().use();
            }
        }

        @Override
        void leave() {
            storage.loadWithTlsRelease().close();
        }

        @Override
        void close() {
            storage.close();
        }
    }

    static final class OfLifeLock extends Drill {
        private final LifeLocked<Token> locked;

        OfLifeLock(DomainOptions options) {
            locked = LifeLocked.of(firstToken(), Token::close, options);
            steps.add(this::read);
            steps.add(this::handOff);
            steps.add(this::write);
            holds.add(this::lock);
            holds.add(() -> lock().handOff());
        }

        @Override
        void write() {
            Token next = newToken();
            locked.close();
            locked.rearm(next);
            next.handedOver = true;
        }

        @Override
        void writeWhileHolding() {}

        private StrongRef<Token> lock() {
            if (locked.weak().expired()) {
                write(); // The last one failed halfway.
            }
            return locked.weak().lock();
        }

        private void read() {
            try (StrongRef<Token> outer = lock();
                    StrongRef<Token> inner = lock()) {
                outer.get().use();
            }
        }

        private void handOff() {
            try (StrongRef<Token> ref = lock();
                    Retained<Token> handedOff = ref.handOff()) {
                handedOff.get().use();
            }
        }

        @Override
        void close() {
            locked.close();
        }
    }
}
