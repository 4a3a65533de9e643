// A drawing made of shapes, which it reads from standard input. It stops itself at the end, to leave a core.

#include <map>
#include <string>
#include <vector>

#include "bare.h"

struct Point {
  int x, y;
  void move(int right, int down);
};

void Point::move(int right, int down) {
  x += right;
  y += down;
}

struct Shape {
  virtual double area() const = 0;
  virtual int corners() const { return 0; }
  virtual ~Shape() = default;
  Point centre;
};

struct Circle : Shape {
  double area() const override { return 3.14159 * radius * radius; }
  int radius;
};

struct Box : Shape {
  double area() const override { return width * height; }
  int corners() const override { return 4; }
  int width, height;
};

struct Clickable {
  virtual void click() = 0;
  int clicks;
};

struct Button : Box, Clickable {
  void click() override { clicks++; }
  std::string label;
};

struct Drawing {
  std::string title, author;
  std::vector<Shape *> shapes;
  std::map<int, std::string> layers;
  Clickable *focus;
};

Drawing *drawing;

int corners_of(const Shape *shape) {
  return shape->corners();
}

std::string read_text() {
  char text[80];
  read_word(text, sizeof text);
  return text;
}

void place(Shape *shape) {
  int right = read_number();
  shape->centre.move(right, read_number());
  drawing->shapes.push_back(shape);
}

void add_circle() {
  Circle *circle = new Circle();
  circle->radius = read_number();
  place(circle);
}

void add_box(Box *box) {
  box->width = read_number();
  box->height = read_number();
  place(box);
}

void add_button() {
  Button *button = new Button();
  button->label = read_text();
  drawing->focus = button;
  add_box(button);
}

void add_layer(int depth) {
  drawing->layers[depth] = read_text();
}

int main() {
  drawing = new Drawing{read_text(), read_text()};
  char command[8];
  while (read_word(command, sizeof command)) {
    if (command[0] == 'c') add_circle();
    if (command[0] == 'b') add_box(new Box());
    if (command[0] == 'p') add_button();
    if (command[0] == 'l') add_layer(read_number());
    if (command[0] == 't') drawing->focus->click();
  }
  __builtin_trap();
}
