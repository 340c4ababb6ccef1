package dev.quiesce.engine.hazard;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * The object that a seat's guards usually protect first. The seat holds it weakly, so that an idle thread keeps nothing
 * alive, and each guard that protects it holds it strongly.
 */
final class Usual extends WeakReference<@Nullable Object> {
    static final Usual NONE = new Usual(null);

    private final int identityHash;

    Usual(@Nullable Object object) {
        super(object);
        identityHash = System.identityHashCode(object);
    }

    void addTo(HazardSet hazards) {
        Object object = get();
        if (object != null) {
            hazards.add(object);
        } else if (identityHash != 0) {
            // The guard was dropped unclosed and so holds nothing, but a finalizer may still retire the object.
            hazards.addAllWithHash(identityHash);
        }
    }
}
