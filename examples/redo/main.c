#include "greeting.h"
#include "name.h"

int main(void) {
  greet(NAME);
  return 0;
}
