package dev.quiesce.engine.hazard;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.contract.Resource;
import org.junit.jupiter.api.Test;

class UsualTest {
    /** Clearing the reference is what the collector does before a finalizer, once a guard has been dropped unclosed. */
    @Test
    void itStaysProtectedIfItsWeakReferenceIsCleared() {
        Resource resource = new Resource();
        Usual usual = new Usual(resource);
        usual.clear();

        HazardSet hazards = new HazardSet();
        usual.addTo(hazards);
        assertTrue(hazards.protects(resource, 0));
        assertFalse(hazards.protects(new Resource(), 0));
    }
}
