package dev.quiesce.stress.twin;

import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.DCONST_0;
import static org.objectweb.asm.Opcodes.FCONST_0;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.NEWARRAY;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.SWAP;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The bytecode that stands in for an edited instruction. Each sequence has the same effect on the operand stack. */
final class Rewrites {
    private static final Type VAR_HANDLE = Type.getType(VarHandle.class);
    private static final Handle FIELD_HANDLE = new Handle(
            H_INVOKESTATIC,
            Type.getInternalName(Unfenced.class),
            "field",
            MethodType.methodType(VarHandle.class, MethodHandles.Lookup.class, String.class, Class.class)
                    .toMethodDescriptorString(),
            false);

    private Rewrites() {}

    /** Returns the method that an instruction calls, the constant that it loads, "field=" for a store, or else null. */
    static @Nullable String nameOf(AbstractInsnNode instruction) {
        if (instruction instanceof MethodInsnNode call) {
            return call.name;
        }
        if (instruction instanceof IntInsnNode small && small.getOpcode() != NEWARRAY) {
            return String.valueOf(small.operand);
        }
        if (instruction instanceof LdcInsnNode constant) {
            return constant.cst.toString();
        }
        if (instruction instanceof FieldInsnNode field && field.getOpcode() == GETSTATIC) {
            return field.name;
        }
        return instruction instanceof FieldInsnNode field && field.getOpcode() == PUTFIELD ? field.name + "=" : null;
    }

    static InsnList rename(MethodInsnNode call, String name) {
        return list(new MethodInsnNode(call.getOpcode(), call.owner, name, call.desc, call.itf));
    }

    static InsnList precede(MethodInsnNode call, Class<?> hook) {
        InsnList code = rename(call, call.name);
        code.insert(new MethodInsnNode(INVOKESTATIC, Type.getInternalName(hook), "run", "()V"));
        return code;
    }

    static InsnList load(Number value) {
        return list(new LdcInsnNode(value));
    }

    /** Slips a VarHandle for the field under the receiver and the value. */
    static InsnList release(MethodNode method, FieldInsnNode store) {
        Type value = Type.getType(store.desc);
        return list(
                new VarInsnNode(value.getOpcode(ISTORE), method.maxLocals),
                new LdcInsnNode(new ConstantDynamic(store.name, VAR_HANDLE.getDescriptor(), FIELD_HANDLE)),
                new InsnNode(SWAP),
                new VarInsnNode(value.getOpcode(ILOAD), method.maxLocals),
                new MethodInsnNode(
                        INVOKEVIRTUAL,
                        VAR_HANDLE.getInternalName(),
                        "setRelease",
                        Type.getMethodDescriptor(Type.VOID_TYPE, Type.getObjectType(store.owner), value)));
    }

    static InsnList drop(MethodInsnNode call) {
        InsnList code = new InsnList();
        for (Type operand : operands(call)) {
            code.insert(new InsnNode(operand.getSize() == 2 ? POP2 : POP));
        }
        Type result = Type.getReturnType(call.desc);
        if (result.getSort() != Type.VOID) {
            code.add(new InsnNode(zeroOf(result)));
        }
        return code;
    }

    private static int zeroOf(Type type) {
        return switch (type.getSort()) {
            case Type.OBJECT, Type.ARRAY -> ACONST_NULL;
            case Type.LONG -> LCONST_0;
            case Type.FLOAT -> FCONST_0;
            case Type.DOUBLE -> DCONST_0;
            default -> ICONST_0;
        };
    }

    static InsnList redirect(MethodInsnNode call, Class<?> substitute) {
        for (Method method : substitute.getMethods()) {
            if (method.getName().equals(call.name)
                    && sorts(List.of(Type.getArgumentTypes(method))).equals(sorts(operands(call)))) {
                return list(new MethodInsnNode(
                        INVOKESTATIC, Type.getInternalName(substitute), call.name, Type.getMethodDescriptor(method)));
            }
        }
        throw new IllegalStateException(substitute.getName() + " has no " + call.name + " for " + operands(call));
    }

    private static List<Integer> sorts(List<Type> types) {
        return types.stream().map(Type::getSort).toList();
    }

    private static List<Type> operands(MethodInsnNode call) {
        List<Type> operands = new ArrayList<>(List.of(Type.getArgumentTypes(call.desc)));
        if (call.getOpcode() != INVOKESTATIC) {
            operands.add(0, Type.getObjectType(call.owner));
        }
        return operands;
    }

    private static InsnList list(AbstractInsnNode... instructions) {
        InsnList code = new InsnList();
        for (AbstractInsnNode instruction : instructions) {
            code.add(instruction);
        }
        return code;
    }
}
