#include "cli/commands/commands.h"

int main(int argc, char **argv)
{
    return program_main(&headroom_program, argc, argv);
}
